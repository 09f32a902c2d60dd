"""Mends to numba, through its private classes. `compiler` does without them if those have changed."""

import hashlib
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
from numba.core.base import BaseContext
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.codegen import Codegen
from numba.core.compiler import CompileResult
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from numba.core.types.misc import unliteral
from numba.core.typing import Signature

from motifcore.kernels.numba_pipeline import Code, HelperCode, Pipeline


def _compiled_imports(module: ModuleType) -> set[str]:
    names = set()
    for value in vars(module).values():
        if isinstance(value, ModuleType):
            names.add(value.__name__)
        elif isinstance(value, CPUDispatcher) or type(value).__module__.startswith("numba"):
            names.add(getattr(value, "__module__", ""))
    return {name for name in names if name.startswith("motifcore.")}


@cache
def _source_digest(module_name: str) -> str:
    """A digest of a module, its constants and every module whose compiled code it can reach."""
    reached, waiting = set(), {module_name}
    while waiting:
        reached |= waiting
        waiting = set().union(*(_compiled_imports(sys.modules[name]) for name in waiting)) - reached
    digest = hashlib.sha256()
    for module in (sys.modules[name] for name in sorted(reached)):
        constants = [(k, v) for k, v in vars(module).items() if k.isupper() and isinstance(v, int | float)]
        digest.update(Path(module.__file__ or "").read_bytes() + repr(constants).encode())
    return digest.hexdigest()


class _Cache(FunctionCache):
    """numba's cache, with a file of its own per signature, processor and state of the source.

    numba alone misses edits to helpers in other files, and two processes that add different signatures to
    one index can swap them.
    """

    def _choose_file(self, signature: Signature, codegen: Codegen) -> None:
        checked = "bounds-checked" if numba.config.BOUNDSCHECK else ""
        key = f"{signature}{codegen.magic_tuple()}{_source_digest(self._py_func.__module__)}{checked}"
        name = f"{self._impl.filename_base}.{hashlib.sha256(key.encode()).hexdigest()[:16]}"
        self._cache_file = IndexDataCacheFile(self._cache_path, name, source_stamp=None)

    def load_overload(self, sig: Signature, target_context: BaseContext) -> CompileResult | None:
        """numba would first import all that it can compile, and scipy.linalg. That takes half a second."""
        self._choose_file(sig, target_context.codegen())
        rtsys.initialize(target_context)
        with suppress(OSError):  # as on Windows, while another process replaces the file
            return self._load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Signature, data: CompileResult) -> None:
        self._choose_file(sig, data.codegen)
        with suppress(OSError):  # a full disk costs only the next start's compilation
            super().save_overload(sig, data)

    def _index_key(self, sig: Signature, codegen: Codegen) -> str:
        return "kernel"


class _Dispatcher(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """numba would compile a helper anew for each constant argument. Inlining folds those anyway."""
        return super().get_call_template(tuple(map(unliteral, args)), kws)


def mended_jit(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher = numba.njit(no_cfunc_wrapper=True, pipeline_class=Pipeline, **options)(function)
    dispatcher.__class__ = _Dispatcher
    with suppress(RuntimeError):  # no writable folder anywhere: compile on every start
        dispatcher._cache = _Cache(function)
    return dispatcher


def check_fit() -> None:
    """Raise an exception unless numba still has what this module overrides and uses."""
    for ours in (_Cache, _Dispatcher, Code, HelperCode, Pipeline):
        for name, method in vars(ours).items():
            # From Python 3.14 on, a class with annotations has a function that gives them.
            if inspect.isfunction(method) and name not in ("_choose_file", "__annotate_func__"):
                theirs = getattr(ours.__base__, name)
                if list(inspect.signature(theirs).parameters) != list(inspect.signature(method).parameters):
                    raise TypeError(f"{name} takes other arguments")
    trial = mended_jit(check_fit, _nrt=False, no_cpython_wrapper=True)
    if isinstance(trial._cache, _Cache):
        trial._cache._choose_file((), trial.targetctx.codegen())
        inspect.signature(trial._cache._load_overload).bind((), trial.targetctx)
        inspect.signature(rtsys.initialize).bind(trial.targetctx)
