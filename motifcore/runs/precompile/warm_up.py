"""Get ready in the background what is about to run.

What numba has cached is loaded. The rest is compiled by other processes first, and then loaded.
"""

import logging
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from numba.core import event

from motifcore.algorithms import registry
from motifcore.algorithms.run import available_cores
from motifcore.kernels.compiler import MENDED, source_digest
from motifcore.model.errors import InputError
from motifcore.runs.precompile import warmup_runs
from motifcore.runs.precompile.compile_worker import Compilation, Task, compile_elsewhere
from motifcore.runs.precompile.first_kernels import first_kernels
from motifcore.stats.placement import placement

CHALLENGE_SOLVER = "pattern-branching"

_log = logging.getLogger(__name__)
_lock = threading.Lock()
_threads: dict[tuple[str, int | None], threading.Thread] = {}
_compiling: dict[str, Compilation] = {}
_places = threading.Semaphore(available_cores() + 1)  # a class that picks ten algorithms gets no ten workers
_this_thread = threading.local()


def warm_up(algorithm: str, length: int | None) -> None:
    """Get `algorithm` ready, once per process. Most kernels are specialised by motif length."""
    key = algorithm, None if algorithm == registry.DEFAULT else length
    with _lock:
        if key not in _threads:
            compilation = _compiling[algorithm] = Compilation()
            _threads[key] = threading.Thread(
                target=_get_ready, args=(*key, compilation), name="motifcore-warm-up", daemon=True
            )
            _threads[key].start()


def warm_up_for_home() -> None:
    """Home offers the challenge, and a search for the motifs of some genes."""
    warm_up(CHALLENGE_SOLVER, 15)
    warm_up(registry.DEFAULT, None)


def compilation_of(algorithm: str) -> Compilation | None:
    """The unfinished work on `algorithm`. Waiting for it is quicker than starting again."""
    compilation = _compiling.get(algorithm)
    return compilation if compilation and not compilation.ended.is_set() else None


def wait_until_warm() -> None:
    with _lock:
        threads = list(_threads.values())
    for thread in threads:
        thread.join()


def can_hand_over() -> bool:
    """With no writable folder there is no cache. And plain numba's is not safe for several writers."""
    return MENDED and _has_cache(placement)  # any kernel would do


def compile_at_leisure(everything: Sequence[Task]) -> None:
    """At the lowest priority, unless it has been done for this source. Returns when that is done."""
    if can_hand_over() and not _mark_of_everything().exists():
        compile_everything(everything, Compilation(), idle=True)


def compile_everything(
    everything: Sequence[Task], compilation: Compilation, cores: int = 1, idle: bool = False
) -> None:
    compile_elsewhere(everything, compilation, cores, idle, patient=True)
    if compilation.succeeded:
        with suppress(OSError):
            _mark_of_everything().touch()


def _mark_of_everything() -> Path:
    """Beside the compiled code, so that it goes when that is deleted."""
    kernel: Any = placement
    return Path(kernel.stats.cache_path) / f"everything-{source_digest()}"


def compile_first_kernels(
    compilation: Compilation, cores: int, idle: bool = False, naming: bool = True
) -> None:
    """Load those that the cache has, and have the others compiled. A command does no `naming`."""
    needed = [kernel for kernel in first_kernels() if naming or not kernel.for_naming]
    if can_hand_over() and (missing := [kernel for kernel in needed if not _loads(kernel)]):
        compile_elsewhere(missing, compilation, cores, idle, weights=[each.seconds for each in missing])


def _has_cache(kernel: Any) -> bool:
    return bool(kernel.stats.cache_path)


class _NotCached(BaseException):
    """Not an Exception, which numba and the searches might catch."""


class _RefuseToCompile(event.Listener):
    def on_start(self, compiling: event.Event) -> None:
        if getattr(_this_thread, "only_load", False) and _has_cache(compiling.data["dispatcher"]):
            raise _NotCached

    def on_end(self, compiling: event.Event) -> None:
        pass


event.register("numba:compile", _RefuseToCompile())


def _get_ready(algorithm: str, length: int | None, compilation: Compilation) -> None:
    search = partial(warmup_runs.search, algorithm, length)
    to_load: Sequence[Task] = [search]
    try:
        if algorithm == registry.DEFAULT:
            # On every core, so at the lowest priority: pages must stay quick.
            compile_first_kernels(compilation, available_cores(), idle=True)
            to_load = first_kernels()
        elif can_hand_over() and _loads(search):
            to_load = []
        elif can_hand_over():
            with _places:
                compile_elsewhere([search], compilation)
        compilation.ended.set()
        for task in to_load:
            task()
    except InputError:
        pass  # an algorithm may refuse a toy problem, which is no fault
    except Exception:  # the real run then compiles for itself
        if threading.main_thread().is_alive():  # otherwise the server is closing
            _log.exception("%s could not be warmed up", algorithm)
    finally:
        compilation.ended.set()


def _loads(task: Task) -> bool:
    _this_thread.only_load = True
    try:
        task()
    except _NotCached:
        return False
    finally:
        _this_thread.only_load = False
    return True
