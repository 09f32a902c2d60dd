"""List the few windows that reach a score, without scoring all the others in full.

A pair of columns falls short of its best sum by a *deficit*. Rounded down to bytes, the deficits of 32
windows are looked up and added at once, which bounds their scores from above. Only windows with a high bound
get their true score, so the answer is exactly that of `profile_scan.scan`, whose layout this shares.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import NDArray

from motifcore.kernels.arrays import Codes, Floats, Ints
from motifcore.kernels.bits import lowest_bit, popcount, without_lowest_bit
from motifcore.kernels.compiler import inline, lean_kernel
from motifcore.kernels.floats import LANES
from motifcore.kernels.vector import (
    Intrinsic,
    broadcast,
    call_native,
    capped_sum,
    converted,
    element_address,
    largest,
    load,
    load_double,
    load_half,
    mask_bits,
    minimum,
    processor_features,
    store,
)

if TYPE_CHECKING:  # private to numba, and so kept out of a real run
    from numba import types
    from numba.core.base import BaseContext
    from numba.core.typing import Context, Signature

Singles = NDArray[np.float32]

_WINDOWS = 32  # at a time
_AT_ONCE = 3  # rarely more of them pass
_SPARE_BIT = np.uint64(1 << _WINDOWS)  # so that there always is a lowest one
_LARGEST_DEFICIT = 255
_DECISIVE_DEFICIT = 200  # at the least score: the rest is in hand for windows with a high baseline
_ROUNDING = 1e-3  # of a sum in single precision
_CHUNK = 1 << 16  # starts at a time, with room for all of them to be hits
_NO_BASELINE = np.zeros(_CHUNK, np.float32)
_BYTE, _INDEX = ir.IntType(8), ir.IntType(32)
# The instruction that looks bytes up in a table of 16, by processor feature, and how many it takes.
_SHUFFLES = {
    "+avx2": ("llvm.x86.avx2.pshuf.b", 32),
    "+ssse3": ("llvm.x86.ssse3.pshuf.b.128", 16),
    "+neon": ("llvm.aarch64.neon.tbl1.v16i8", 16),
}


@intrinsic
def _lookup(_typing: Context, tables: types.Type, table_at: types.Type, codes: types.Type) -> Intrinsic:
    """Lane i is `tables.flat[table_at + codes[i]]`, for bytes, and codes below 16."""

    def build(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        def picked(first: ir.Value, second: ir.Value, lanes: Sequence[int]) -> ir.Value:
            return builder.shuffle_vector(first, second, ir.VectorType(_INDEX, len(lanes))(list(lanes)))

        address, codes = element_address(context, builder, signature, args), args[2]
        table = builder.load(builder.bitcast(address, ir.VectorType(_BYTE, LANES).as_pointer()), align=1)
        if feature := next((each for each in _SHUFFLES if each in processor_features(context)), None):
            name, count = _SHUFFLES[feature]
            table = picked(table, table, [lane % LANES for lane in range(count)])
            parts = [
                call_native(builder, name, table, picked(codes, codes, range(first, first + count)))
                for first in range(0, _WINDOWS, count)
            ]
            return picked(parts[0], parts[-1], range(_WINDOWS))
        result = codes
        for lane in map(_INDEX, range(_WINDOWS)):
            entry = builder.extract_element(table, builder.extract_element(codes, lane))
            result = builder.insert_element(result, entry, lane)
        return result

    return codes(tables, table_at, codes), build


@lean_kernel
def fill_deficits(tables: Singles, least: float, deficits: Codes) -> tuple[float, float]:
    """Return a bound on the sum of the tables, and the unit of the deficits, which are shaped like them.

    The unit suits windows that need a sum of `least`. Any other makes the sieve coarser, but never wrong.
    """
    best = 0.0
    for step in range(tables.shape[1]):
        best += largest(load(tables, step * LANES))
    unit = max(best - least, 1.0) / _DECISIVE_DEFICIT
    for row in range(0, tables.size, LANES):
        sums = load(tables, row)
        short = minimum((sums - largest(sums)) * (-1 / unit), _LARGEST_DEFICIT)
        store(deficits, row, converted(short, deficits))
    return best + _ROUNDING * (1 + unit), unit


@inline
def _promising(sieve: Any, strands: int, first: int, last: int, least: float) -> int:
    """List the starts whose bound reaches `least`, and return how many they are."""
    pairs, baseline, _, deficits, starts, best, unit = sieve
    steps, count = deficits.shape[1], np.uint64(0)
    for block in range(first, last, _WINDOWS):
        forward = reverse = broadcast(0, load_half(pairs, block))
        for step in range(steps):
            codes = load_half(pairs, block + 2 * step)
            forward = capped_sum(forward, _lookup(deficits, step * LANES, codes))
            reverse = capped_sum(reverse, _lookup(deficits, ((strands - 1) * steps + step) * LANES, codes))
        bounds = load_double(baseline, block) - converted(minimum(forward, reverse), baseline) * unit
        passed = mask_bits(bounds >= least - best) & np.uint64((1 << min(last - block, _WINDOWS)) - 1)
        # Writing a few starts whether or not they passed is quicker than a branch that cannot be foreseen.
        at, count = count, count + np.uint64(popcount(passed))
        while True:
            for _ in range(_AT_ONCE):
                starts[at], at = block + np.int64(lowest_bit(passed | _SPARE_BIT)), at + np.uint64(1)
                passed = without_lowest_bit(passed)
            if not passed:
                break
    return int(np.int64(count))


@inline
def sift(
    sieve: Any, strands: int, first: int, last: int, least: float, keys: Ints, scores: Any, found: int
) -> int:
    """Append the windows from `first` to before `last` that reach `least`, and return the new `found`.

    `sieve` is (pairs, baseline, tables, deficits, starts, best, unit), with `starts` from `room_for_starts`.
    A key is twice a start, plus one on the reverse strand. Windows for which `keys` has no room are left out.
    """
    pairs, baseline, tables, _, starts, _, _ = sieve
    limit: Any = np.float32(least)  # as the scores are added
    for each in range(_promising(sieve, strands, first, last, limit)):
        if found + 2 > len(keys):
            break
        at = starts[each]
        forward = reverse = baseline[np.uint64(at)]
        for step in range(tables.shape[1]):
            pair = pairs[np.uint64(at + 2 * step)]
            forward, reverse = forward + tables[0, step, pair], reverse + tables[1, step, pair]
        keys[np.uint64(found)], scores[np.uint64(found)] = 2 * at, forward
        found += forward >= limit
        keys[np.uint64(found)], scores[np.uint64(found)] = 2 * at + 1, reverse
        found += (reverse >= limit) & (strands == 2)
    return found


def room_for_starts(count: int) -> Ints:
    """Scratch space to sift that many starts at a time."""
    return np.empty(count + _AT_ONCE, np.int64)


@lean_kernel
def _sift_chunk(sieve: Any, strands: int, count: int, least: float, keys: Ints, scores: Floats) -> int:
    return sift(sieve, strands, 0, count, least, keys, scores, 0)


def windows_reaching(
    pairs: Codes, baseline: Singles | None, tables: Singles, strands: int, least: float, starts: range
) -> tuple[Ints, Singles]:
    """The keys, in order, and the scores of the windows at those `starts` that reach `least`."""
    least = max(least, float(np.finfo(np.float32).min))
    deficits, room = np.empty(tables.shape, np.uint8), 2 * min(len(starts), _CHUNK) + 2
    keys, scores = np.empty(room, np.int64), np.empty(room)
    all_keys, all_scores = [keys[:0]], [np.zeros(0, np.float32)]
    highest = 0.0 if baseline is None else float(baseline[starts.start :][:_CHUNK].max(initial=0))
    rest = tables, deficits, room_for_starts(room // 2), *fill_deficits(tables, least - highest, deficits)
    for first in starts[::_CHUNK]:
        sieve = pairs[first:], _NO_BASELINE if baseline is None else baseline[first:], *rest
        found = _sift_chunk(sieve, strands, min(_CHUNK, starts.stop - first), least, keys, scores)
        all_keys.append(keys[:found] + 2 * first)
        all_scores.append(scores[:found].astype(np.float32))
    return np.concatenate(all_keys), np.concatenate(all_scores)
