"""How often the true factor is named, how often a random word is, and the speed beside memelite's Tomtom.

python -m benchmarks.naming --folder FOLDER [--found motifs.json] [-v]
python -m benchmarks.naming --words 500
python -m benchmarks.naming --speed

FOLDER holds real sets with known factors: `catalogue.tsv`, `jaspar.json`, and `score.py`, which runs a set's
search and says whether a motif is the known one. The searches take minutes, so `--found` keeps their motifs.
"""

import argparse
import csv
import json
import runpy
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import motifcore
from motifcore.analysis.identity import identify
from motifcore.analysis.libraries import jaspar_for
from motifcore.analysis.matching import Match, match
from motifcore.io.motifs.words import motif_of_word
from motifcore.model.alphabet import decode
from motifcore.model.motif import Motif

_ORGANISMS = {"yeast": "yeast", "chipseq": "human"}  # by the first word of a set's family
_SYNONYMS = {"OCT4": "POU5F1"}


class Case(NamedTuple):
    """A correctly found motif. `ids` are the JASPAR matrices that the catalogue accepts for its factor."""

    motif: Motif
    factor: str
    ids: list[str]
    organism: str

    def is_true(self, found: Match) -> bool:
        factors = found.target.name.upper().split("::")
        return _SYNONYMS.get(self.factor, self.factor) in factors or found.target.details["id"] in self.ids


def cases(folder: Path, saved: Path | None) -> Iterator[Case]:
    scorer = runpy.run_path(str(folder / "score.py"))
    known = json.loads((folder / "jaspar.json").read_text(encoding="utf-8"))
    found = json.loads(saved.read_text(encoding="utf-8")) if saved and saved.exists() else {}
    for row in csv.DictReader((folder / "catalogue.tsv").read_text("utf-8").splitlines(), delimiter="\t"):
        if not (organism := _ORGANISMS.get(row["family"].partition("_")[0])):
            continue
        if row["file"] not in found:
            found[row["file"]] = [(m.matrix.tolist(), m.e_value) for m in scorer["search"](folder, row)[0]]
            if saved:
                saved.write_text(json.dumps(found), encoding="utf-8")
        motifs = [Motif("", np.array(matrix), e_value=e_value) for matrix, e_value in found[row["file"]]]
        if rank := scorer["rank_of_known"](row, [motif.matrix for motif in motifs], known):
            yield Case(
                motifs[rank - 1], row["set"].partition("_")[0].upper(), row["jaspar"].split(","), organism
            )


def count_true_names(every: list[Case], verbose: bool) -> None:
    for stated in (True, False):
        totals = defaultdict[str, Counter[str]](Counter)
        for case in every:
            identity = identify(case.motif, jaspar_for(case.organism if stated else ""))
            marks = list(map(case.is_true, identity.named))
            outcome = "true" if any(marks) else "others" if marks else "none"
            significant = ["significant"] * ((case.motif.e_value or 0) <= 0.05)
            for part in ("all", case.organism, *significant):
                totals[part].update({"motifs": 1, outcome: 1, "names": len(marks)})
                totals[part].update(
                    first=int(any(marks[:1])), group=int(any(map(case.is_true, identity.group)))
                )
            if verbose and outcome != "true":
                print(" ", case.factor, case.motif.iupac, identity.name or "no name")
        for part, total in sorted(totals.items()):
            print(
                f"organism {'stated' if stated else 'unknown'}, {part}, {total['motifs']} motifs: true "
                f"factor first for {total['first']}, named for {total['true']} and in the group for "
                f"{total['group']}; no name for {total['none']}; {total['names']} names in all"
            )


def count_random_names(words: int) -> None:
    for organism in ("yeast", "human", "all"):
        for length in (6, 8, 10, 12):
            codes = np.random.default_rng(length).integers(4, size=(words, length))
            named = sum(
                bool(identify(motif_of_word(decode(row)), jaspar_for(organism)).group) for row in codes
            )
            print(f"{organism}: {named} of {words} random {length}-mers are named")


def compare_speed(count: int = 50) -> None:
    from memelite import tomtom

    random, targets = np.random.default_rng(0), motifcore.jaspar()
    queries = [  # as if found from 20 sites
        Motif("", np.array([random.multinomial(20, row) / 20 for row in targets[at].matrix]))
        for at in random.choice(len(targets), count, replace=False)
    ]
    theirs = [[motif.matrix.T.copy() for motif in motifs] for motifs in (queries, targets)]
    works: dict[str, Callable[[], object]] = {
        "ranking by Tomtom's statistic": lambda: [match(query) for query in queries],
        "motifcore.match, with groups and repeats": lambda: motifcore.match(queries),
        "memelite": lambda: tomtom(*theirs, n_jobs=1),
    }
    seconds = defaultdict(list)
    for _ in range(7):  # in turn, and the best of each, so that neither compiling nor other work counts
        for name, work in works.items():
            start = time.process_time()
            work()
            seconds[name].append(time.process_time() - start)
    for name, times in seconds.items():
        print(f"{name}: {min(times) / count * 1000:.2f} ms of CPU a motif")
    ours = np.array([[p[target] for target in targets] for p in map(_p_values, queries)])
    both = ours, tomtom(*theirs, n_jobs=1)[0]
    same = int((both[0].argmin(axis=1) == both[1].argmin(axis=1)).sum())
    correlation = np.corrcoef([np.log10(np.maximum(each, 1e-12)).ravel() for each in both])[0, 1]
    print(f"same best target for {same} of {count}; log p-values correlate at {correlation:.4f}")


def _p_values(query: Motif) -> dict[Motif, float]:
    return {found.target: found.p_value for found in match(query, top=None)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--folder", type=Path, help="name the motifs found in these sets")
    parser.add_argument("--found", type=Path, help="a file in which to keep those motifs")
    parser.add_argument("-v", "--verbose", action="store_true", help="list the misses")
    parser.add_argument("--words", type=int, help="name this many random words of each length")
    parser.add_argument("--speed", action="store_true", help="time 50 motifs against all of JASPAR")
    options = parser.parse_args()
    if not (options.folder or options.words or options.speed):
        parser.error("give --folder, --words or --speed")
    if options.folder:
        count_true_names(list(cases(options.folder, options.found)), options.verbose)
    if options.words:
        count_random_names(options.words)
    if options.speed:
        compare_speed()


if __name__ == "__main__":
    main()
