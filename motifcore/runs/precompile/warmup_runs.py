"""Toy runs that make numba compile, or load from its cache, what real runs will need."""

from collections.abc import Callable
from functools import partial

from motifcore.algorithms import registry
from motifcore.algorithms.run import Run
from motifcore.algorithms.settings import Settings
from motifcore.analysis.naming import named
from motifcore.analysis.significance import with_verdicts
from motifcore.generate.planted import plant
from motifcore.io.bundled.samples import load_bundled
from motifcore.io.organisms.catalogue import genome_background
from motifcore.model.motif import Motif
from motifcore.model.result import Result
from motifcore.runs.find import find
from motifcore.runs.request import prepare

# Kernels are specialised for motifs of up to 16, 32 and 64 bases. None stands for the suggested length.
_USUAL_LENGTHS = (15, None)
_LONG_WORD = 19  # `auto` branches at such lengths too, when it finds nothing plain


def search(algorithm: str, length: int | None) -> None:
    if algorithm in registry.PLUGINS:  # a user's code runs only when somebody asks for it
        return
    width = length or 12
    sample = plant(width, 0, sequences=8, sequence_length=width + 60, seed=0)
    wanted = {"length": length, "mismatches": min(1, width - 1)} if length else {}
    settings = {key: value for key, value in wanted.items() if key in registry.load(algorithm).fields}
    request = prepare(sample, algorithm, settings)
    run = Run(threads=1, time_limit=1.0)
    with run.clock.running():
        request.algorithm.search(request.sample, request.settings, run)


def verdict() -> None:
    """What follows every search but `auto`."""
    sample = plant(seed=0)
    motif = Motif.from_sites(sample.truth.sites if sample.truth else ())
    with_verdicts([motif], sample, Settings())


def promoters() -> Result:
    """A biologist's first search, with a control and without."""
    sample = load_bundled("yeast_gal")
    find(sample, threads=1)
    return find(sample, threads=1, control=genome_background("yeast"))


def naming() -> None:
    named(promoters(), load_bundled("yeast_gal"))


def every_algorithm() -> list[Callable[[], None]]:
    ours = [name for name in registry.names() if name not in registry.PLUGINS]
    usual = [partial(search, name, length) for length in _USUAL_LENGTHS for name in ours]
    return [partial(search, "pattern-branching", _LONG_WORD), verdict, naming, *usual]
