"""Other processes that run functions only so that their kernels end up in numba's disk cache.

The compiler is mostly Python: it uses one core, and in the server it would hold the GIL and slow every page.
Tasks travel as files. A thread that waits on a pipe would hang the import of numpy on Windows.
"""

import gc
import logging
import math
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path

import psutil

from motifcore.model.errors import InputError
from motifcore.model.paths import child_environment

Task = Callable[[], object]

_LOWEST_PRIORITY = 19  # on the scale of `nice`
_POLL_SECONDS = 0.05
_PARENT_POLL_SECONDS, _TICK_SECONDS = 0.2, 0.01
_OBJECTS_PER_COLLECTION = 100_000  # the compiler makes millions of objects
_UNCOLLECTED_BYTES = 300e6  # a smaller worker saves the tenth of its time that collecting garbage takes
_MOST_WORKERS = 6  # each takes about 300 MB, and more would only wait for the slowest kernel
_STILL_SECONDS, _LEAST_SHARE = 8.0, 0.05  # with under 5% of a core for that long, waiting does not pay
_LONGEST_TASK_SECONDS = 120.0
# numba colours thousands of error messages in advance, and numpy starts threads that spin for a while.
_SPARING = {"NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING": "1", "OPENBLAS_NUM_THREADS": "1"}
_LINEAR_ALGEBRA = "scipy.linalg.cython_blas"

_log = logging.getLogger(__name__)


@dataclass
class Compilation:
    """What a waiting search can see. `fraction` is None until other processes are at work."""

    fraction: float | None = None
    failures: int = 0  # tasks that raised an error
    ended: threading.Event = field(default_factory=threading.Event)
    watch: Callable[[float], None] | None = None

    @property
    def succeeded(self) -> bool:
        return self.fraction == 1 and not self.failures

    def advance(self, fraction: float) -> None:
        self.fraction = fraction
        if self.watch:
            self.watch(fraction)


def compile_elsewhere(
    tasks: Sequence[Task],
    compilation: Compilation,
    cores: int = 1,
    idle: bool = False,
    weights: Sequence[float] = (),
    patient: bool = False,
) -> None:
    """Run picklable `tasks` in other processes, and return when they have ended, failed or got stuck.

    `idle` ones take only processor time that nothing else wants. `weights` say how long each task takes.
    A `patient` call never takes workers for stuck: nobody is waiting for them.
    """
    weights = weights or [1.0] * len(tasks)
    try:
        with _workers(tasks, cores, idle) as (folder, processes):
            watchdog = _Watchdog(folder)
            while True:
                working = any(process.poll() is None for process in processes)
                done = [int(mark.stem) for mark in folder.glob("*.done")]
                compilation.advance(math.fsum(weights[at] for at in done) / math.fsum(weights))
                if not working:
                    compilation.failures += len(list(folder.glob("*.failed")))
                    return
                if not patient and watchdog.is_stuck(len(done)):
                    _log.warning("A compile worker got stuck, so this process compiles by itself.")
                    return
                time.sleep(_POLL_SECONDS)
    except OSError as error:  # compiling here is slower, but no less right
        _log.warning("A compile worker could not start: %s", error)


class _Watchdog:
    """Workers are stuck if they use next to no processor time, or take far too long over one task."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._used, self._done = folder, 0.0, 0
        self._checked = self._advanced = time.monotonic()

    def is_stuck(self, done: int) -> bool:
        now = time.monotonic()
        if done > self._done:
            self._done, self._advanced = done, now
        if now - self._checked > _STILL_SECONDS:
            before, self._used, self._checked = self._used, self._processor_seconds(), now
            if self._used - before < _LEAST_SHARE * _STILL_SECONDS:
                return True
        return now - self._advanced > _LONGEST_TASK_SECONDS

    def _processor_seconds(self) -> float:
        return _TICK_SECONDS * sum(ticks.stat().st_size for ticks in self._folder.glob("*.ticks"))


@contextmanager
def _workers(
    tasks: Sequence[Task], cores: int, idle: bool
) -> Iterator[tuple[Path, list[subprocess.Popen[bytes]]]]:
    """They end with this block, or with this process however that ends. Their errors are logged at the end.

    Each takes the next task that nobody has claimed, and leaves a mark in the folder when it is done.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name, ExitStack() as stack:
        folder, processes = Path(name), []
        # Pickled twice, so that a worker can lower its priority and watch its parent before it imports them.
        (folder / "tasks").write_bytes(pickle.dumps([pickle.dumps(task) for task in tasks]))
        stack.callback(_log_errors, folder)
        for number in range(min(cores, len(tasks), _MOST_WORKERS)):
            with (folder / f"{number}.errors").open("wb") as errors:
                process = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__, name, str(os.getpid()), *["idle"] * idle],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=errors,
                    env=child_environment(**_SPARING),
                    creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0) * idle,
                )
            processes.append(process)
            stack.callback(_end, process)
        yield folder, processes


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()  # numba renames a cache file into place, so none is left half written
    process.wait()


def _log_errors(folder: Path) -> None:
    for errors in folder.glob("*.errors"):
        if text := errors.read_text(encoding="utf-8", errors="replace").strip():
            _log.warning("A compile worker reported:\n%s", text)


def _keep_in_touch(folder: Path, parent_id: int) -> None:
    """Write a byte for each tick of processor time, and end this process when its parent has ended."""
    with suppress(psutil.Error, OSError), (folder / f"{os.getpid()}.ticks").open("wb", buffering=0) as ticks:
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            ticks.write(b"." * (int(time.process_time() / _TICK_SECONDS) - ticks.tell()))
            time.sleep(_PARENT_POLL_SECONDS)
    os._exit(0)


def _claim(mark: Path) -> bool:
    try:
        mark.touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


def _import_compiler() -> None:
    """Without the linear algebra that numba would import from scipy, which is slow and no kernel uses."""
    sys.modules[_LINEAR_ALGEBRA] = None  # type: ignore[assignment]
    with suppress(ImportError):
        import_module("numba.np.arraymath")
    del sys.modules[_LINEAR_ALGEBRA]


def _main(folder: Path, parent_id: int, idle: bool) -> None:
    if idle and hasattr(os, "nice"):
        os.nice(_LOWEST_PRIORITY)
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    gc.disable()
    threading.Thread(target=_keep_in_touch, args=(folder, parent_id), daemon=True).start()
    _import_compiler()
    for number, task in enumerate(pickle.loads((folder / "tasks").read_bytes())):
        if not _claim(folder / f"{number}.claimed"):
            continue
        try:
            pickle.loads(task)()
        except InputError:
            pass  # an algorithm may refuse a toy problem, which is no fault
        except Exception:  # the other tasks go on, and the real run compiles for itself
            traceback.print_exc()
            sys.stderr.flush()
            (folder / f"{number}.failed").touch()
        (folder / f"{number}.done").touch()
        if psutil.Process().memory_info().rss > _UNCOLLECTED_BYTES:
            gc.enable()


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):  # Ctrl-C reaches the whole group, and the parent reports it
        _main(Path(sys.argv[1]), int(sys.argv[2]), idle=len(sys.argv) > 3)
    os._exit(0)  # tearing down LLVM's objects takes a second
