"""`exact` beside qPMS9: the same instances, one thread each, and the same answers."""

import argparse
import json
import os
import subprocess
import sys
import time

from benchmarks import peers
from benchmarks.measure import peak_megabytes
from motifcore import Result, Sample, find, plant
from motifcore.io.sequences.fasta import format_fasta

INSTANCES = "11:2,13:4,14:4,15:4,15:5,16:5,17:6,18:6,19:7,28:8,30:9"
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": ""}
_BRIEF_SECONDS, _BRIEF_RUNS = 1.0, 9  # one brief run may fall wholly in a busy moment, so the median counts


def _solve(sample: Sample, length: int, mismatches: int, threads: int) -> Result:
    return find(
        sample, "exact", length=length, mismatches=mismatches, strand="forward", top="all", threads=threads
    )


def _as_command(
    sample: Sample, length: int, mismatches: int, **variables: str
) -> tuple[set[str], float, float]:
    """The motifs, the seconds of the search and those of the whole process."""
    flags = f"-a exact -l {length} -d {mismatches} --strand forward --threads 1 --top all --format json"
    command, started = [sys.executable, "-m", "motifcore", "find", "-", *flags.split()], time.perf_counter()
    output = subprocess.check_output(
        command, input=format_fasta(sample), text=True, env=os.environ | variables
    )
    result = json.loads(output)
    return (
        {motif["consensus"] for motif in result["motifs"]},
        result["seconds"],
        time.perf_counter() - started,
    )


def _row(length: int, mismatches: int, arguments: argparse.Namespace) -> str:
    sample = plant(length, mismatches, seed=arguments.seed)
    find(sample, "exact", length=length, mismatches=mismatches, strand="forward", time_limit=0.1)  # warm up
    result = _solve(sample, length, mismatches, 1)
    if result.seconds < _BRIEF_SECONDS:
        runs = (_solve(sample, length, mismatches, 1) for _ in range(_BRIEF_RUNS))
        result = sorted(runs, key=lambda run: run.seconds)[_BRIEF_RUNS // 2]
    answers, seconds = {"ours": {motif.consensus for motif in result.motifs}}, {"ours": result.seconds}
    facts = [f"({length},{mismatches}) by {result.details['method']}: {len(result.motifs)} motifs"]
    if result.seconds < 10:
        facts.append(f"whole process {_as_command(sample, length, mismatches)[2]:.2g} s")
    if arguments.two_threads:
        facts.append(f"two threads {result.seconds / _solve(sample, length, mismatches, 2).seconds:.2f}x")
    if arguments.avx2:
        answers["AVX2"], seconds["AVX2"], _ = _as_command(sample, length, mismatches, **AVX2)
    if not arguments.no_peer and peers.available("qpms9"):
        answers["qPMS9"], seconds["qPMS9"] = peers.qpms9(sample, length, mismatches)
        facts += [f"{seconds['qPMS9'] / seconds[who]:.1f}x for {who}" for who in seconds if who != "qPMS9"]
    if any(found != answers["ours"] for found in answers.values()):
        sys.exit(f"The answers to ({length},{mismatches}) differ: {answers}")
    return ", ".join(facts + [f"{who} {taken:.3g} s" for who, taken in seconds.items()])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", default=INSTANCES)
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--no-peer", action="store_true", help="skip qPMS9, which takes minutes on hard rows")
    parser.add_argument("--two-threads", action="store_true", help="also time two threads")
    parser.add_argument("--avx2", action="store_true", help="also time numba restricted to AVX2")
    arguments = parser.parse_args()
    for instance in arguments.instances.split(","):
        length, mismatches = map(int, instance.split(":"))
        print(_row(length, mismatches, arguments), flush=True)
    print(f"Peak memory {peak_megabytes():.0f} MB")


if __name__ == "__main__":
    main()
