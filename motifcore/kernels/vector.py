"""512-bit vectors for kernels, written as portable LLVM IR.

LLVM splits them into whatever the processor has, so the same code is right on AVX2 and ARM. Vectors support
`+ - * & | ^ ~ << >>`; a scalar on the right is broadcast. Comparisons give a mask vector, for `select`
and `mask_bits`. Loads and stores are not bounds-checked: pad the arrays.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

if TYPE_CHECKING:  # private to numba, and so kept out of a real run
    from numba.core.base import BaseContext
    from numba.core.datamodel import DataModelManager
    from numba.core.typing import Context, Signature

VECTOR_BYTES = 64
_AVX2_PROCESSORS = ("x86-64-v3", "haswell", "broadwell", "skylake", "alderlake", "znver1", "znver2", "znver3")
_INDEX = ir.IntType(32)
_Emitter = Callable[..., ir.Value]
# An intrinsic is called with numba's types, and returns its signature and the function that emits its code.
# None refuses the types.
Intrinsic: TypeAlias = "tuple[Signature, _Emitter] | None"


class Vector(types.Type):
    def __init__(self, element: types.Type, count: int | None = None) -> None:
        self.element = element
        self.count = count or 8 * VECTOR_BYTES // element.bitwidth
        super().__init__(f"Vector({element}x{self.count})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, vector: Vector) -> None:
        element = manager.lookup(vector.element).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.count))


def _is_float(vector: Vector) -> bool:
    return isinstance(vector.element, types.Float)


def _by_kind(vector: Vector, unsigned: str, signed: str, floating: str) -> str:
    return floating if _is_float(vector) else signed if getattr(vector.element, "signed", False) else unsigned


def call_llvm(builder: ir.IRBuilder, name: str, returns: ir.Type, args: list[ir.Value]) -> ir.Value:
    vector = args[0].type
    element = {"float": "f32", "double": "f64"}.get(str(vector.element), str(vector.element))
    kind = ir.FunctionType(returns, [arg.type for arg in args])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{vector.count}{element}")
    return builder.call(function, args)


def call_native(builder: ir.IRBuilder, name: str, table: ir.Value, index: ir.Value) -> ir.Value:
    """One processor's own instruction for looking lanes up in a table."""
    kind = ir.FunctionType(table.type, [table.type, index.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [table, index])


def processor_features(context: BaseContext) -> list[str]:
    """Such as "+avx2", for the processor that numba compiles for."""
    _, name, features = context.codegen().magic_tuple()
    if not features and name in _AVX2_PROCESSORS:  # LLVM then goes by the name
        return ["+ssse3", "+avx2"]
    return features.split(",")


def _as_vector(
    context: BaseContext, builder: ir.IRBuilder, value: ir.Value, given: types.Type, vector: Vector
) -> ir.Value:
    if isinstance(given, Vector):
        return value
    empty = context.get_value_type(vector)(ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, given, vector.element), _INDEX(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(_INDEX, vector.count)(None))


def element_address(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    """Of element `args[1]` of the contiguous array `args[0]`, counted as if the array were flat."""
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.gep(data, [context.cast(builder, args[1], signature.args[1], types.intp)])


@intrinsic
def lanes(_typing: Context, array: types.Type) -> Intrinsic:
    """How many of the array's elements fill a vector."""
    return types.int64(array), lambda context, *_: context.get_constant(
        types.int64, Vector(array.dtype).count
    )


def _loader(share: float) -> Any:
    @intrinsic
    def operation(_typing: Context, array: types.Type, at: types.Type) -> Intrinsic:
        def build(
            context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
        ) -> ir.Value:
            kind = context.get_value_type(signature.return_type)
            address = element_address(context, builder, signature, args)
            return builder.load(builder.bitcast(address, kind.as_pointer()), align=1)

        return Vector(array.dtype, int(Vector(array.dtype).count * share))(array, at), build

    return operation


# Half a vector is for work that would leave the other half empty: without AVX-512 it takes half the time.
load, load_half, load_double = _loader(1), _loader(0.5), _loader(2)


@intrinsic
def store(_typing: Context, array: types.Type, at: types.Type, vector: types.Type) -> Intrinsic:
    def build(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> None:
        address = builder.bitcast(
            element_address(context, builder, signature, args), args[2].type.as_pointer()
        )
        builder.store(args[2], address, align=1)

    return (types.void(array, at, vector), build) if vector.element == array.dtype else None


@intrinsic
def broadcast(_typing: Context, value: types.Type, like: types.Type) -> Intrinsic:
    """A vector with `value` in every lane: one for the array `like`, or as wide as the vector `like`."""
    vector = like if isinstance(like, Vector) else Vector(like.dtype)
    return vector(value, like), lambda context, builder, _, args: _as_vector(
        context, builder, args[0], value, vector
    )


@intrinsic
def converted(_typing: Context, vector: types.Type, like: types.Type) -> Intrinsic:
    """The same lanes as the elements of the array `like`. Integers must be unsigned; floats round down."""
    result = Vector(like.dtype, vector.count)

    def build(
        context: BaseContext, builder: ir.IRBuilder, _signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        convert = (
            builder.fptoui if _is_float(vector) else builder.uitofp if _is_float(result) else builder.zext
        )
        return convert(args[0], context.get_value_type(result))

    return result(vector, like), build


@intrinsic
def capped_sum(_typing: Context, left: types.Type, right: types.Type) -> Intrinsic:
    """Of unsigned lanes, which stay at their largest value rather than wrap round."""
    return left(left, right), _lanewise(
        lambda builder, _, a, b: call_llvm(builder, "uadd.sat", a.type, [a, b])
    )


def _add_byte_pairs(builder: ir.IRBuilder, counts: ir.Value) -> ir.Value:
    """With AVX2's multiply-and-add of neighbouring bytes, on each half of the vector."""
    half = VECTOR_BYTES // 2
    ones = ir.VectorType(ir.IntType(8), half)([1] * half)
    kind = ir.FunctionType(ir.VectorType(ir.IntType(16), half // 2), [ones.type] * 2)
    add = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx2.pmadd.ub.sw")
    if counts.type.count == half:
        return builder.call(add, [counts, ones])
    places = (ir.VectorType(_INDEX, half)(list(range(first, first + half))) for first in (0, half))
    low, high = (builder.call(add, [builder.shuffle_vector(counts, counts, each), ones]) for each in places)
    return builder.shuffle_vector(low, high, ir.VectorType(_INDEX, half)(list(range(half))))


@intrinsic
def popcounts(_typing: Context, vector: types.Type) -> Intrinsic:
    def build(
        context: BaseContext, builder: ir.IRBuilder, _signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        kind, features = args[0].type, processor_features(context)
        bits = vector.element.bitwidth
        if bits not in (16, 32) or "+avx2" not in features or "+avx512vpopcntdq" in features:
            return call_llvm(builder, "ctpop", kind, list(args))
        # LLVM counts the bits of bytes well, but takes three to five instructions to add up a lane's bytes.
        as_bytes = builder.bitcast(args[0], ir.VectorType(ir.IntType(8), kind.count * bits // 8))
        counts = call_llvm(builder, "ctpop", as_bytes.type, [as_bytes])
        if bits == 16:
            return _add_byte_pairs(builder, counts)
        on_top = builder.mul(builder.bitcast(counts, kind), kind([0x01010101] * kind.count))
        return builder.lshr(on_top, kind([24] * kind.count))

    return vector(vector), build


@intrinsic
def select(_typing: Context, mask: types.Type, chosen: types.Type, otherwise: types.Type) -> Intrinsic:
    def build(
        context: BaseContext, builder: ir.IRBuilder, _signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.select(args[0], args[1], _as_vector(context, builder, args[2], otherwise, chosen))

    return chosen(mask, chosen, otherwise), build


@intrinsic
def mask_bits(_typing: Context, mask: types.Type) -> Intrinsic:
    """A mask as an integer: lane i is bit i."""

    def build(
        _context: BaseContext, builder: ir.IRBuilder, _signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.zext(builder.bitcast(args[0], ir.IntType(mask.count)), ir.IntType(64))

    return types.uint64(mask), build


@intrinsic
def bits_mask(_typing: Context, bits: types.Type, array: types.Type) -> Intrinsic:
    """The mask, for vectors of `array`, whose lane i is bit i of `bits`."""
    mask = Vector(types.boolean, Vector(array.dtype).count)

    def build(
        context: BaseContext, builder: ir.IRBuilder, _signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        word = context.cast(builder, args[0], bits, types.uint64)
        return builder.bitcast(builder.trunc(word, ir.IntType(mask.count)), context.get_value_type(mask))

    return mask(bits, array), build


def _lanewise(emit: _Emitter) -> Callable[..., Any]:
    """Code for `emit` on a vector and a second operand, which is broadcast if it is a scalar."""

    def build(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        vector, right = signature.args
        return emit(builder, vector, args[0], _as_vector(context, builder, args[1], right, vector))

    return build


def _instruction(*names: str) -> _Emitter:
    return lambda builder, vector, a, b: getattr(builder, _by_kind(vector, *names))(a, b)


def _comparison(symbol: str) -> _Emitter:
    names = "icmp_unsigned", "icmp_signed", "fcmp_ordered"
    return lambda builder, vector, a, b: getattr(builder, _by_kind(vector, *names))(symbol, a, b)


def _extreme(symbol: str) -> _Emitter:
    return lambda builder, vector, a, b: builder.select(_comparison(symbol)(builder, vector, a, b), a, b)


def _pairing(emit: _Emitter) -> Any:
    @intrinsic
    def operation(_typing: Context, left: types.Type, right: types.Type) -> Intrinsic:
        return left(left, right), _lanewise(emit)

    return operation


def _reduction(unsigned: str, signed: str, combine: _Emitter) -> Any:
    """LLVM reduces integers well, but floats one lane at a time. So those are combined by halves.

    That is also one fixed order of sums on every processor.
    """

    @intrinsic
    def operation(_typing: Context, vector: types.Type) -> Intrinsic:
        def build(
            _context: BaseContext, builder: ir.IRBuilder, _signature: Signature, args: Sequence[ir.Value]
        ) -> ir.Value:
            rest = args[0]
            if name := _by_kind(vector, unsigned, signed, ""):
                return call_llvm(builder, f"vector.reduce.{name}", rest.type.element, [rest])
            while (half := rest.type.count // 2) > 0:
                halves = (ir.VectorType(_INDEX, half)(list(range(at, at + half))) for at in (0, half))
                rest = combine(
                    builder, vector, *(builder.shuffle_vector(rest, rest, each) for each in halves)
                )
            return builder.extract_element(rest, _INDEX(0))

        return vector.element(vector), build

    return operation


minimum, maximum = _pairing(_extreme("<")), _pairing(_extreme(">"))
smallest, largest = _reduction("umin", "smin", _extreme("<")), _reduction("umax", "smax", _extreme(">"))
total, union = _reduction("add", "add", _instruction("", "", "fadd")), _reduction("or", "or", _instruction())


def _define(name: str, emit: _Emitter, gives_mask: bool = False) -> None:
    """Give vectors an operator. Lowering it directly compiles far faster than `numba.extending.overload`."""

    def result_type(left: types.Type, right: types.Type) -> types.Type | None:
        if isinstance(left, Vector) and (right == left or isinstance(right, types.Number)):
            return Vector(types.boolean, left.count) if gives_mask else left
        return None

    for each in (name,) if gives_mask else (name, "i" + name.rstrip("_")):
        type_callable(getattr(operator, each))(lambda _context: result_type)
        lower_builtin(getattr(operator, each), Vector, types.Any)(_lanewise(emit))


for _name, _instructions in {
    "add": ("add", "add", "fadd"),
    "sub": ("sub", "sub", "fsub"),
    "mul": ("mul", "mul", "fmul"),
    "and_": ("and_", "and_", ""),
    "or_": ("or_", "or_", ""),
    "xor": ("xor", "xor", ""),
    "lshift": ("shl", "shl", ""),
    "rshift": ("lshr", "ashr", ""),
}.items():
    _define(_name, _instruction(*_instructions))
for _name, _symbol in {"lt": "<", "le": "<=", "eq": "==", "ne": "!=", "ge": ">=", "gt": ">"}.items():
    _define(_name, _comparison(_symbol), gives_mask=True)
type_callable(operator.invert)(lambda _context: lambda value: value if isinstance(value, Vector) else None)
lower_builtin(operator.invert, Vector)(lambda _context, builder, _signature, args: builder.not_(args[0]))
