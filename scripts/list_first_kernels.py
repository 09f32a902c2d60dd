"""Rewrite the list of the kernels that a first search needs. Run it after adding or changing one.

python -m scripts.list_first_kernels [--print]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from typing import Any


def listed() -> list[tuple[str, list[Any], float, bool]]:
    """The fields of `Kernel`, for each that Python calls in the toy runs."""
    from numba.core import dispatcher

    from motifcore.runs.precompile import warmup_runs
    from motifcore.runs.precompile.first_kernels import described

    every_kernel: Any = dispatcher.Dispatcher
    rows, compile_for = [], every_kernel._compile_for_args

    def timed(kernel: Any, *arguments: Any) -> Any:
        started, compiled = time.process_time(), compile_for(kernel, *arguments)
        name = f"{kernel.py_func.__module__}:{kernel.py_func.__name__}"
        kinds = [described(kernel.typeof_pyval(each)) for each in arguments]
        rows.append((name, kinds, max(round(time.process_time() - started, 1), 0.1), naming))
        return compiled

    every_kernel._compile_for_args = timed  # a helper that a kernel has compiled never comes through here
    naming = False
    warmup_runs.promoters()
    warmup_runs.verdict()
    naming = True
    warmup_runs.naming()
    return sorted(rows, key=str)


def main() -> None:
    if "--print" in sys.argv:  # from the cache, which also shows the helpers that Python calls
        print(json.dumps(listed()))
        return
    with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:
        rows = listed()
        loaded = json.loads(
            subprocess.check_output([sys.executable, "-m", "scripts.list_first_kernels", "--print"])
        )
    timed = [row[:2] for row in json.loads(json.dumps(rows))]
    rows = sorted([*rows, *(row for row in loaded if row[:2] not in timed)], key=lambda row: row[0])
    from motifcore.runs.precompile.first_kernels import LIST

    LIST.write_text("[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n", encoding="utf-8")


if __name__ == "__main__":
    main()
