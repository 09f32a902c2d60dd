"""Ten times the usual size: 5,000 sequences and 5 Mb, through the pages and through every search.

    python -m benchmarks.large pages|searches [--sequences 5000] [--time-limit 2]

`pages` ends with a file just past the limit of 50 Mb. Each search runs in a process of its own.
"""

import argparse
import multiprocessing
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.browser import Window, new_window
from benchmarks.measure import peak_megabytes
from benchmarks.server import serving
from motifcore.algorithms import registry
from motifcore.algorithms.run import Run
from motifcore.generate.planted import plant
from motifcore.io.sequences.fasta import format_fasta
from motifcore.model.errors import InputError
from motifcore.model.limits import MAX_SEARCH_BASES
from motifcore.model.sample import Sample
from motifcore.runs.find import execute
from motifcore.runs.precompile import warmup_runs
from motifcore.runs.request import prepare

_LENGTH = 1000
_TABS = ("Genes", "Position and strand", "Which factor?", "Partners")


def _sample(sequences: int) -> Sample:
    return plant(12, 1, sequences=sequences, sequence_length=_LENGTH, quorum=sequences // 2, seed=1)


def _upload(window: Window, file: Path) -> float:
    window.click(window.link("Data"))
    started = time.perf_counter()
    window.page.locator("input[type=file]").first.set_input_files(file)
    window.shown("h3", file.stem)
    seconds = time.perf_counter() - started
    window.finished()
    return seconds


def _tour(window: Window, large: Path, too_large: Path) -> Iterator[tuple[str, float]]:
    page, click, link = window.page, window.click, window.link
    yield "Upload", _upload(window, large)
    yield "Open Discover", click(link("Discover"))
    window.button("Run").click()
    yield "Run auto, until its result", window.shown(".headline")
    window.finished()
    yield "Pick a site", click(page.locator("tr[data-pick='2']"))
    yield "Open Explore", click(link("Explore"))
    for tab in _TABS:
        yield f"Explore: {tab}", click(page.get_by_role("tab", name=tab, exact=True))
    for title in ("Dyads", "Compare", "Data"):
        yield f"Open {title}", click(link(title))
    yield "Upload past the limit", _upload(window, too_large)
    link("Discover").click()
    yield "Discover refuses it", window.shown("p", "a search takes at most")


def pages(sequences: int) -> None:
    with tempfile.TemporaryDirectory() as name, new_window() as window, serving(Path(name)) as server:
        large, too_large = Path(name, "large.fa"), Path(name, "excessive.fa")
        large.write_text(format_fasta(_sample(sequences)))
        bases = _sample(100).sequences
        records = MAX_SEARCH_BASES // (100 * _LENGTH) + 1
        too_large.write_text("".join(f">{at}\n{''.join(bases)[at:]}{'A' * at}\n" for at in range(records)))
        window.page.goto(server.url)
        window.finished()
        server.rest()
        cpu = server.cpu_seconds()
        for step, seconds in _tour(window, large, too_large):
            spent, cpu = server.cpu_seconds() - cpu, server.cpu_seconds()
            print(f"{step:32}{seconds:6.2f} s{spent:6.2f} s of CPU{server.megabytes():6.0f} MB", flush=True)


def _search(name: str, sequences: int, time_limit: float) -> None:
    sample, started = _sample(sequences), time.process_time()
    try:
        request = prepare(sample, name, {})
        cost, checked = request.cost, time.process_time() - started
        warmup_runs.search(
            name, length if isinstance(length := vars(request.settings).get("length"), int) else None
        )
        warmup_runs.verdict()
        started = time.process_time()
        result = execute(request, Run(threads=1, time_limit=time_limit))
        outcome = (
            f"{'finished' if result.complete else 'stopped'} after {time.process_time() - started:.1f} s"
        )
        outcome = f"checked in {checked:.2f} s, forecast {cost.seconds:.2g} s, {outcome}"
    except InputError as error:
        outcome = f"refused in {time.process_time() - started:.2f} s: {str(error)[:70]}"
    print(f"{name:18}{peak_megabytes():6.0f} MB  {outcome}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("pages", "searches"))
    parser.add_argument("--sequences", type=int, default=5000)
    parser.add_argument("--time-limit", type=float, default=2.0, help="seconds for each search")
    parser.add_argument("--algorithms", default=",".join(registry.names()))
    arguments = parser.parse_args()
    if arguments.part == "pages":
        pages(arguments.sequences)
        return
    for name in arguments.algorithms.split(","):
        task = name, arguments.sequences, arguments.time_limit
        process = multiprocessing.get_context("spawn").Process(target=_search, args=task)
        process.start()
        process.join()
        if process.exitcode:
            raise SystemExit(f"{name} failed.")


if __name__ == "__main__":
    main()
