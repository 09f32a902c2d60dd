"""The kernels of a first search: those of `auto`, the verdict and the naming, with their argument types.

A search meets them one after another. With this list, all cores can compile them at once.
`scripts/list_first_kernels.py` writes it, and a test says when it is out of date.
"""

import json
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba import types

LIST = Path(__file__).with_suffix(".json")


@dataclass(frozen=True)
class Kernel:
    """Calling it compiles or loads `name`, a "module:function". Compiling takes about `seconds`.

    One that is `for_naming` is not needed by the search itself.
    """

    name: str
    arguments: list[Any]
    seconds: float
    for_naming: bool

    def __call__(self) -> None:
        _imported(self.name).compile(tuple(numba.typeof(example_of(each)) for each in self.arguments))


def _imported(name: str) -> Any:
    module, _, attribute = name.partition(":")
    return getattr(import_module(module), attribute)


def described(kind: types.Type) -> Any:
    """A numba type as JSON: "int64", "uint8 2" for a 2D array, a list for a tuple, or {class: fields}."""
    if isinstance(kind, types.Array):
        return f"{kind.dtype} {kind.ndim}" + " readonly" * (not kind.mutable)
    if isinstance(kind, types.BaseNamedTuple):
        name = f"{kind.instance_class.__module__}:{kind.instance_class.__name__}"
        return {name: list(map(described, kind))}
    return list(map(described, kind)) if isinstance(kind, types.BaseTuple) else str(kind)


def example_of(description: Any) -> Any:
    """A value of the type that `described` wrote."""
    if isinstance(description, list):
        return tuple(map(example_of, description))
    if isinstance(description, dict):
        ((name, fields),) = description.items()
        return _imported(name)(*example_of(fields))
    dtype, *shape = description.split()
    if not shape:
        return np.dtype(dtype).type(0)
    array = np.zeros((1,) * int(shape[0]), dtype)
    array.flags.writeable = "readonly" not in shape
    return array


@cache
def first_kernels() -> tuple[Kernel, ...]:
    """The slowest first, so that no core is left with a long one at the end."""
    kernels = (Kernel(*row) for row in json.loads(LIST.read_text(encoding="utf-8")))
    return tuple(sorted(kernels, key=lambda kernel: -kernel.seconds))
