"""The `motifcore` command.

Each command is a module of this package with `add_arguments(parser)` and `run(arguments) -> int`, imported
only when it is chosen. One whose flags depend on the other words, as those of `find` do on its algorithm,
also has `add_chosen_arguments(parser, words)`.
"""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from motifcore.model.errors import InputError

COMMANDS = {
    "app": "Start Motif Explorer in the browser.",
    "algorithms": "List the algorithms and their settings.",
    "plant": "Generate random sequences with a motif planted in them.",
    "find": "Find motifs in sequences.",
    "compare": "Run several algorithms on the same sequences.",
    "sweep": "Measure algorithms on many planted instances.",
    "grade": "Mark students' answers against a key, or run and mark their programs.",
    "scan": "Find the sites of known motifs in sequences.",
    "match": "Name motifs by their best matches in a database.",
    "promoters": "Get the promoters of genes, or the sequences of peaks, as FASTA.",
    "organisms": "Add, list and remove the organisms whose genes can be named.",
    "compile": "Compile every algorithm and lesson now, so that nobody waits for it later.",
}
BAD_INPUT = 2
INTERRUPTED = 130  # this and the next are what a shell reports for the signal
BROKEN_PIPE = 141
_OBJECTS_PER_COLLECTION = 100_000  # at Python's 700, the imports alone set off hundreds


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if argv is None:  # the process is ours
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
        atexit.register(gc.freeze)  # or a last collection goes through all of numba
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        status = _dispatch(words)
        sys.stdout.flush()
    except InputError as error:
        print(f"motifcore: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("motifcore: interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python flushes once more at exit, so give it a sink.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except MemoryError:
        print("motifcore: out of memory. Use fewer or shorter sequences.", file=sys.stderr)
        return BAD_INPUT
    return status


def _dispatch(words: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="motifcore",
        description="Find DNA motifs, and see how they are found.",
        epilog="`motifcore COMMAND --help` describes a command.",
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")
    for name, summary in COMMANDS.items():
        # No abbreviations: a new flag would break the scripts that rely on one.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if words[:1] == [name]:
            module = import_module(f"motifcore.cli.{name}")
            module.add_arguments(command)
            if hasattr(module, "add_chosen_arguments"):
                module.add_chosen_arguments(command, words[1:])
            return module.run(command.parse_args(words[1:]))
    if parser.parse_args(words).version:
        from importlib.metadata import version

        print(f"motifcore {version('motifcore')}")
    else:
        parser.print_help()
    return 0
