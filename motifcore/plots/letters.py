"""Sequences and aligned sites as HTML, for pages and reports. `STYLE` is their style sheet.

A site carries its index in `data-pick`. Every name is escaped.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import pairwise

from motifcore.analysis.positions import Numbering
from motifcore.model.alphabet import BASES, IUPAC_BASES, mismatch_positions, reverse_complement
from motifcore.model.motif import Motif, Site
from motifcore.model.sample import Sample
from motifcore.plots.palette import BASE_COLOURS, motif_colour
from motifcore.plots.stacks import joined_parts

_PALE = "At most half of the sites have this base"
_WHOLE = 1200  # a longer sequence is shown only around its sites
_CONTEXT = 40  # bases shown on either side of a site in a long sequence
_MOST_SITES = 60  # per long sequence

STYLE = """
.dna { font-family: var(--st-code-font, ui-monospace, monospace); font-size: 13.5px; }
.dim { color: color-mix(in srgb, currentColor 62%, transparent); }
.pale { opacity: 0.45; font-weight: 400; }
.name { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; font-size: 13px; }
.sequence { display: grid; grid-template-columns: var(--names) minmax(0, 1fr); gap: 12px; padding: 4px 8px;
  align-items: baseline; }
.sequence .dna { word-break: break-all; line-height: 1.55; }
mark { color: inherit; font-weight: 600; background: color-mix(in srgb, var(--motif) 36%, transparent);
  padding: 1px 0; }
mark.chosen { box-shadow: 0 -2px var(--motif), 0 2px var(--motif); }
.known { text-decoration: underline 2px #8892a0; text-underline-offset: 4px; }
.miss { text-transform: lowercase; font-weight: 400; }
mark.miss { background: color-mix(in srgb, var(--motif) 15%, transparent); }
table.sites { border-collapse: collapse; width: 100%; white-space: nowrap; font-size: 13px;
  line-height: 20px; }
.sites th { text-align: left; font-weight: 400; }
.sites td, .sites th { padding: 0 6px; }
.sites .name { max-width: 90px; }
.sites .number { text-align: right; font-variant-numeric: tabular-nums; }
.sites tr.chosen, .sequence.chosen { background: color-mix(in srgb, var(--motif) 14%, transparent); }
b.miss { opacity: 0.72; background: color-mix(in srgb, currentColor 12%, transparent); }
""" + "".join(f"b.{base} {{ color: {colour}; }}\n" for base, colour in BASE_COLOURS.items())


def mismatches(motif: Motif, site: Site) -> list[tuple[Site, list[int]]]:
    """Each piece of a site, and where its text departs from the consensus. An indel leaves it unmarked."""
    paired = site.parts and len(site.parts) == len(motif.parts)
    return [
        (
            piece,
            mismatch_positions(part.consensus, piece.text) if len(piece.text) == len(part.consensus) else [],
        )
        for part, piece in (zip(motif.parts, site.parts, strict=True) if paired else [(motif, site)])
    ]


def coloured(text: str, missed: Sequence[int] = (), rna: bool = False) -> str:
    """Bases in their colours; those at `missed` in lower case on grey."""
    letters = map(escape, _shown(text, rna))
    return "".join(f'<b class="{"miss" if at in missed else x}">{x}</b>' for at, x in enumerate(letters))


def spelling_html(motif: Motif, rna: bool = False) -> str:
    """`stacks.spelling`, with the letters pale that most sites do not share."""

    def letters(part: Motif) -> Iterator[str]:
        aligned = len(part.consensus) == len(part.matrix)
        for at, letter in enumerate(part.consensus):
            shown = escape(_shown(letter, rna))
            bases = [BASES.index(base) for base in IUPAC_BASES.get(letter, BASES)]
            pale = aligned and part.matrix[at, bases].sum() <= 0.5
            yield f'<span class="pale" title="{_PALE}">{shown}</span>' if pale else shown

    return joined_parts(motif, lambda part: "".join(letters(part)))


def flanks(sample: Sample, site: Site, width: int) -> tuple[str, str]:
    """What comes before and after a site in the motif's direction, each padded to `width`."""
    sequence = sample.sequences[sample.index[site.sequence]]
    before, after = sequence[max(site.start - width, 0) : site.start], sequence[site.end : site.end + width]
    if site.strand == "-":
        before, after = reverse_complement(after), reverse_complement(before)
    return _shown(before, sample.rna).rjust(width, "\xa0"), _shown(after, sample.rna).ljust(width, "\xa0")


def aligned_sites(
    sample: Sample, motif: Motif, shown: range | None = None, chosen: int | None = None, index: int = 0
) -> str:
    """A table of the sites with the indices `shown`, one under another. `index` gives the colour."""
    rows, numbering = [], Numbering(sample)
    for at in range(len(motif.sites)) if shown is None else shown:
        site = motif.sites[at]
        before, after = flanks(sample, site, 3)
        pieces = [coloured(piece.text, missed, sample.rna) for piece, missed in mismatches(motif, site)]
        gap = f'<span class="dim">{f"n{site.gap}".center(5, "·")}</span>'
        rows.append(
            f'<tr data-pick="{at}" tabindex="0"{" class=chosen" * (at == chosen)}>'
            f'<td class="name" title="{escape(site.sequence)}">{escape(site.sequence)}</td>'
            f'<td class="number">{numbering.start(site)} ({site.strand.replace("-", "−")})</td>'
            f'<td class="dna"><span class="dim">{before}</span>{gap.join(pieces)}'
            f'<span class="dim">{after}</span></td></tr>'
        )
    return (
        f'<table class="sites" style="--motif:{motif_colour(index)}"><tr class="dim"><th>Sequence</th>'
        f'<th class="number" title="The first base, {numbering.meaning}, and the strand">Start</th>'
        f"<th>Site</th></tr>{''.join(rows)}</table>"
    )


def highlighted_sequences(
    sample: Sample,
    motif: Motif | None = None,
    rows: Iterable[int] | None = None,
    chosen: int | None = None,
    index: int = 0,
    known: Sequence[Site] = (),
) -> str:
    """The sequences `rows`, with the motif's sites highlighted and the `known` ones underlined."""
    found, underlined = defaultdict[str, list[int]](list), defaultdict[str, list[Site]](list)
    for at, site in enumerate(motif.sites if motif else ()):
        found[site.sequence].append(at)
    for site in known:
        underlined[site.sequence] += site.parts or (site,)
    blocks, longest_name = [], 0
    for row in range(len(sample)) if rows is None else rows:
        name, sequence = sample.names[row], _shown(sample.sequences[row], sample.rna)
        longest_name = max(longest_name, len(name))
        picked = [chosen] if chosen is not None and chosen in found[name] else []
        most = _MOST_SITES if len(sequence) > _WHOLE else None
        marks = _marks(motif, found[name][:most] + picked) if motif else {}
        lines = {at for site in underlined[name][:most] for at in range(site.start, site.end)}
        blocks.append(
            f'<div class="sequence{" chosen" * len(picked)}"><div class="name" title="{escape(name)}">'
            f'{escape(name)}</div><div class="dna">{_letters(sequence, marks, lines, chosen)}</div></div>'
        )
    style = f"--motif:{motif_colour(index)};--names:{min(12 + 8 * longest_name, 130)}px"
    return f'<div style="{style}">{"".join(blocks)}</div>'


def _shown(text: str, rna: bool) -> str:
    return text.replace("T", "U") if rna else text


def _marks(motif: Motif, sites: list[int]) -> dict[int, tuple[int, bool]]:
    """For each covered position, its site and whether it is a mismatch. Where sites overlap, the last."""
    marks = {}
    for at in sites:
        for piece, missed in mismatches(motif, motif.sites[at]):
            positions = range(piece.start, piece.end)
            for offset, position in enumerate(positions[::-1] if piece.strand == "-" else positions):
                marks[position] = at, offset in missed
    return marks


def _stretches(length: int, marked: set[int]) -> list[range]:
    if length <= _WHOLE or not marked:
        return [range(min(length, _WHOLE))]
    stretches: list[range] = []
    for position in sorted(marked):
        start, stop = max(position - _CONTEXT, 0), min(position + _CONTEXT + 1, length)
        if stretches and start <= stretches[-1].stop:
            start = stretches.pop().start
        stretches.append(range(start, stop))
    return stretches


def _letters(sequence: str, marks: dict[int, tuple[int, bool]], lines: set[int], chosen: int | None) -> str:
    html, reached, marked = [], 0, marks.keys() | lines
    changes = sorted(
        at
        for at in marked | {at + 1 for at in marked}
        if marks.get(at) != marks.get(at - 1) or (at in lines) != (at - 1 in lines)
    )
    for stretch in [*_stretches(len(sequence), marked), range(len(sequence), len(sequence))]:
        if stretch.start > reached:
            html.append(f'<i class="dim"> … {stretch.start - reached:,} bases … </i>')
        reached = stretch.stop
        edges = [at for at in changes if stretch.start < at < stretch.stop]
        for start, stop in pairwise([stretch.start, *edges, stretch.stop] if stretch else ()):
            mark, known, text = marks.get(start), start in lines, escape(sequence[start:stop])
            if mark:
                classes = " miss" * mark[1] + " known" * known + " chosen" * (mark[0] == chosen)
                html.append(f'<mark data-pick="{mark[0]}" class="{classes.strip()}">{text}</mark>')
            else:
                html.append(f'<span class="dim{" known" * known}">{text}</span>')
    return "".join(html)
