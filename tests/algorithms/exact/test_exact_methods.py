import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from motifcore import find, plant
from motifcore.algorithms.exact.exact import tuples
from motifcore.algorithms.exact.exact.driver import plan
from motifcore.algorithms.exact.exact.look_ahead import drop_dead_ends
from motifcore.algorithms.exact.exact.stack import ROW_SIZE_AT, Planes, new_stack, push
from motifcore.algorithms.exact.shared.problem import Problem
from motifcore.kernels.windows import Windows
from tests.naive import patterns as naive
from tests.strategies import for_python, sample_of, samples


def listed(sample, length, mismatches, **settings):
    result = find(sample, "exact", length=length, mismatches=mismatches, top="all", **settings)
    assert result.guarantee
    patterns = [motif.consensus for motif in result.motifs]
    assert len(patterns) == len(set(patterns))
    return set(patterns)


@pytest.mark.parametrize("method", ["blocks", "tuples"])
@given(st.data(), st.sampled_from([(1, 0), (3, 1), (5, 3), (7, 2), (8, 1), (9, 2), (14, 1)]), st.booleans())
def test_each_method_lists_what_enumeration_lists(method, data, shape, both_strands):
    sample = data.draw(samples(shape[0], max_sequences=7))
    quorum = data.draw(st.integers(1, len(naive.groups(sample.sequences, shape[0]))))
    found = listed(sample, *shape, quorum=quorum, method=method, strand="both" if both_strands else "forward")
    assert found == naive.ld_motifs(sample.sequences, *shape, quorum, both_strands)


@pytest.mark.parametrize(("length", "mismatches"), [(17, 2), (32, 1), (33, 2), (64, 1)])
@pytest.mark.parametrize("quorum", [2, 4, 30])
def test_long_motifs_and_deep_stacks(length, mismatches, quorum):
    sequences = max(quorum, 5)
    options = {"sequences": sequences, "sequence_length": length + 2, "quorum": sequences, "seed": length}
    sample = plant(length, mismatches, mutations="at-most", **options)
    expected = naive.ld_motifs(sample.sequences, length, mismatches, quorum)
    assert sample.truth.consensus in expected
    assert listed(sample, length, mismatches, quorum=quorum, method="tuples", strand="forward") == expected


@pytest.mark.parametrize(
    ("length", "mismatches", "sequences", "sequence_length", "quorum"),
    [
        (13, 4, 12, 200, 12),
        (12, 3, 14, 300, 11),
        (14, 6, 12, 22, 12),
        (15, 4, 9, 300, 8),
        (11, 2, 40, 300, 14),
    ],
)
def test_the_methods_agree_where_enumeration_is_too_slow(
    length, mismatches, sequences, sequence_length, quorum
):
    sample = plant(
        length, mismatches, sequences=sequences, sequence_length=sequence_length, quorum=quorum, seed=1
    )
    settings = {"quorum": quorum, "strand": "forward"}
    by_blocks = listed(sample, length, mismatches, method="blocks", **settings)
    assert sample.truth.consensus in by_blocks
    assert by_blocks == listed(sample, length, mismatches, method="tuples", **settings)


def test_a_paused_walk_resumes_where_it_was(monkeypatch):
    monkeypatch.setattr(tuples, "_ROOM", 3)
    units, work = [], tuples.TupleSolver.__call__
    monkeypatch.setattr(
        tuples.TupleSolver, "__call__", lambda self, unit: units.append(unit) or work(self, unit)
    )
    sample = plant(7, 2, sequences=5, sequence_length=14, seed=4)
    expected = naive.ld_motifs(sample.sequences, 7, 2, 3, True)
    assert len(expected) > 50
    assert listed(sample, 7, 2, quorum=3, method="tuples") == expected
    assert any(any(unit.letters) for unit in units), "no pause fell within a listing of patterns"


@pytest.mark.parametrize(
    ("quorum", "strand"), [(16, "both"), (16, "forward"), (15, "forward"), (14, "forward")]
)
def test_rows_that_are_left_unfiltered_lose_no_motif_even_across_pauses(monkeypatch, quorum, strand):
    monkeypatch.setattr(tuples, "_ROOM", 3)
    sample = plant(8, 2, sequences=16, sequence_length=130, seed=quorum)
    expected = naive.ld_motifs(sample.sequences, 8, 2, quorum, strand == "both")
    assert listed(sample, 8, 2, quorum=quorum, strand=strand, method="tuples") == expected


def test_repeats_do_not_multiply_the_work():
    short, long = (sample_of(*["A" * 2 * copies + "CT" * copies] * 25) for copies in (20, 100))
    assert listed(long, 30, 1, strand="forward") == naive.ld_motifs(long.sequences[:1], 30, 1)
    asked = {"length": 30, "mismatches": 1, "strand": "forward", "method": "tuples", "top": 1}
    tried = [find(sample, "exact", **asked).counters["tuples tried"] for sample in (short, long)]
    assert tried[0] == tried[1] > 0


@pytest.mark.parametrize(
    ("length", "mismatches", "method"),
    [(13, 4, "blocks"), (19, 7, "blocks"), (18, 6, "tuples"), (30, 9, "tuples")],
)
def test_the_forecast_picks_blocks_for_many_mismatches_and_tuples_for_long_motifs(length, mismatches, method):
    assert plan(plant(length, mismatches, seed=1), length, mismatches, None, False).method == method


def test_a_flood_is_capped_with_a_note():
    rng = np.random.default_rng(0)
    sample = sample_of(*("".join(rng.choice(list("ACGT"), 600)) for _ in range(20)))
    assert any("capped" in note for note in find(sample, "exact", length=8, mismatches=3).notes)


@given(st.data(), st.sampled_from([(6, 1), (9, 3), (20, 8)]))
def test_looking_ahead_keeps_the_third_windows_that_leave_a_fourth_in_each_row(data, shape):
    length, mismatches = shape
    words = st.text("AACGT", min_size=length, max_size=length)
    pair = data.draw(st.lists(words, min_size=2, max_size=2))
    third = data.draw(st.lists(words, min_size=1, max_size=40))
    others = data.draw(st.lists(st.lists(words, min_size=1, max_size=4), min_size=1, max_size=3))

    def could_share(*four):
        columns = zip(*four, strict=True)
        return sum(4 - max(map(column.count, column)) for column in columns) <= 4 * mismatches

    texts = [*pair, *third, *(word for row in others for word in row)]
    windows, sizes = Windows.of(sample_of(*texts), length, False), np.array([*map(len, (third, *others))])
    planes, stack = Planes(np.pad(windows.high, (0, 32)), np.pad(windows.low, (0, 32))), new_stack()
    for depth in range(2):
        for_python(push)(stack, depth, int(planes.high[depth]), int(planes.low[depth]), length)
    rows, problem = sizes << ROW_SIZE_AT | 2 + np.cumsum(sizes) - sizes, Problem(length, mismatches, 1, 0)
    count = for_python(drop_dead_ends)(planes, rows, len(rows), stack.members, problem)
    kept = [
        2 + at
        for at, word in enumerate(third)
        if all(any(could_share(*pair, word, fourth) for fourth in row) for row in others)
    ]
    assert rows[0] == len(kept) << ROW_SIZE_AT | 2
    assert [plane[2:][:count].tolist() for plane in planes] == [
        plane[kept].tolist() for plane in (windows.high, windows.low)
    ]
