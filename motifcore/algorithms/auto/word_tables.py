"""Count every word of one layout, by zone, and tell its chance.

A word is a number, with two bits for each base and the first base on top.
"""

from collections.abc import Callable
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from motifcore.kernels.arrays import Codes, Floats, Ints
from motifcore.kernels.compiler import inline, lean_kernel
from motifcore.kernels.vector import VECTOR_BYTES, broadcast, converted, load_half, minimum, store
from motifcore.kernels.word_scan import ANY_BASE
from motifcore.stats.composition import KINDS, Composition
from motifcore.stats.excess import Contrast
from motifcore.stats.site_counts import CountedDna


class Layout(NamedTuple):
    """Words of `size` bases, with `gap` free positions in their middle."""

    size: int
    gap: int = 0

    @property
    def width(self) -> int:
        return self.size + self.gap

    @property
    def columns(self) -> list[int]:
        """Where its bases are."""
        return [letter + self.gap * (letter >= self.size // 2) for letter in range(self.size)]

    def spelling(self, word: int) -> Codes:
        """As sets of bases."""
        sets = [1 << (word >> 2 * place & 3) for place in reversed(range(self.size))]
        sets[self.size // 2 : self.size // 2] = [ANY_BASE] * self.gap
        return np.array(sets, np.uint8)

    def mirror(self, word: int) -> int:
        return _mirror(word, self.size)


def _mirror(word: int, size: int) -> int:
    """The reverse complement."""
    mirror = 0
    for place in range(size):
        mirror = mirror << 2 | ~word >> 2 * place & 3
    return mirror


_compiled_mirror = inline(_mirror)

# In a large sample a rare motif drowns among the chance copies of its 8-mers. So from these numbers of
# bases, longer words are counted too, but not by zone.
LONG_LAYOUTS = {Layout(10): 500_000, Layout(12): 4_000_000}
_BLOCK = VECTOR_BYTES // 2  # starts whose words are numbered at once
_UNIT_BASES = 2_000_000  # between checks for Stop
_CONTROL_TABLES: WeakKeyDictionary[CountedDna, dict[tuple[Layout, bool, int], Ints]] = WeakKeyDictionary()


@lean_kernel
def _count(
    dna: Any,
    first: int,
    last: int,
    columns: Ints,
    both: bool,
    apart: int,
    words: Any,
    free: Ints,
    table: Ints,
) -> None:
    """Add to `table[word, zone]`. With both strands, the lower of a word and its mirror image is counted.

    `words` is scratch space for one block. A word does not count again before its start in `free`.
    """
    pairs, room, zones = dna
    width, zoned = columns[-1] + 1, table.shape[1] > 1
    for block in range(first, last, _BLOCK):
        word = mirror = broadcast(0, converted(load_half(pairs, block), words))
        for letter in range(len(columns)):
            bases = converted(load_half(pairs, block + columns[letter]) & 3, words)
            word, mirror = word << 2 | bases, mirror | (bases ^ 3) << 2 * letter
        store(words, 0, minimum(word, mirror) if both else word)
        for at in range(min(_BLOCK, last - block)):
            start, index = block + at, words[np.uint64(at)]
            if room[np.uint64(start)] >= width and start >= free[index]:
                table[index, np.uint8(zones[np.uint64(start + (width - 1) // 2)] * zoned)] += 1
                free[index] = start + apart


def word_table(
    dna: CountedDna, layout: Layout, contrast: Contrast, stopped: Callable[[], bool] = lambda: False
) -> Ints:
    table = np.zeros((4**layout.size, 1 if layout in LONG_LAYOUTS else dna.zone_count), np.int32)
    words, free = np.empty(_BLOCK, np.uint32), np.zeros(len(table), np.int32)
    arrays, columns = (dna.pairs, dna.room, dna.zones), np.array(layout.columns)
    end = len(dna.codes) - layout.width + 1
    for first in range(0, end, _UNIT_BASES):
        if first and stopped():
            break
        last = min(first + _UNIT_BASES, end)
        _count(arrays, first, last, columns, contrast.both_strands, contrast.apart, words, free, table)
    return table


def control_table(dna: CountedDna, layout: Layout, contrast: Contrast) -> Ints:
    """Kept for the next search, as the same promoters are the control of every gene list."""
    if layout in LONG_LAYOUTS:
        return word_table(dna, layout, contrast)
    tables, key = _CONTROL_TABLES.setdefault(dna, {}), (layout, contrast.both_strands, contrast.apart)
    if key not in tables:
        tables[key] = word_table(dna, layout, contrast)
    return tables[key]


@lean_kernel
def _add_chances(
    starts: Floats, triplets: Floats, words: Ints, size: int, part: int, both: bool, out: Floats
) -> None:
    """Each `part` of so many bases starts the chain anew. The four kinds fill half a vector."""
    for at in range(len(words)):
        word, mirror = words[at], _compiled_mirror(words[at], size)
        for _ in range(1 + (both and mirror != word)):
            chance = broadcast(1.0, load_half(starts, 0))
            for last in range(0, size, part):
                chance *= load_half(starts, KINDS * (word >> 2 * (last + part - 2) & 15))
                for place in range(last, last + part - 2):
                    chance *= load_half(triplets, KINDS * (word >> 2 * place & 63))
            store(out, KINDS * at, load_half(out, KINDS * at) + chance)
            word = mirror


def chances_by_kind(composition: Composition, words: Ints, layout: Layout, both_strands: bool) -> Floats:
    """[word, kind]: the chance that a window of each kind of DNA has the word, on one strand or either."""
    chances, part = np.zeros((len(words), KINDS)), layout.size // 2 if layout.gap else layout.size
    starts, triplets = (each.reshape(KINDS, -1).T.copy() for each in (composition.starts, composition.chains))
    _add_chances(starts, triplets, words, layout.size, part, both_strands, chances)
    return chances
