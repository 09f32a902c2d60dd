import time

import psutil
import pytest

from motifcore import InputError, plant
from motifcore.algorithms.run import Run
from motifcore.runs.find import execute
from motifcore.runs.request import prepare
from motifcore.runs.scheduling import search_processes
from motifcore.runs.scheduling.search_processes import SearchProcesses

SAMPLE = plant(9, 1, sequences=8, sequence_length=80, seed=3)
REQUEST = prepare(SAMPLE, "pattern-branching", {"length": 9, "mismatches": 1, "top": 3})

EARLIER = set()


def children():
    """Those of these tests: the app's tests may have left one, which ends when it has been idle."""
    found = []
    for child in set(psutil.Process().children()) - EARLIER:
        try:
            found += [child] * (search_processes.__name__ in child.cmdline())
        except psutil.Error:
            continue
    return found


@pytest.fixture
def processes(monkeypatch):
    monkeypatch.setattr(search_processes, "available_cores", lambda: 2)
    EARLIER.update(psutil.Process().children())
    yield SearchProcesses(idle_seconds=1)
    deadline = time.monotonic() + 120
    while children():  # an idle one ends by itself
        assert time.monotonic() < deadline
        time.sleep(0.05)


def summary(result):
    return [(motif.consensus, motif.e_value, motif.sites, motif.details) for motif in result.motifs]


def test_another_process_gives_the_same_result(processes, monkeypatch):
    expected = execute(REQUEST, Run(threads=1))
    monkeypatch.setattr(search_processes, "execute", lambda *_: pytest.fail("The server ran it itself."))
    result = processes.execute(REQUEST, Run())
    assert (summary(result), result.complete) == (summary(expected), True)
    assert result.motifs[0].consensus == SAMPLE.truth.consensus


def test_the_server_runs_the_search_itself_if_the_process_has_died(processes, caplog):
    expected = summary(processes.execute(REQUEST, Run()))
    (child,) = children()
    child.kill()
    assert summary(processes.execute(REQUEST, Run())) == expected
    assert "A search process failed" in caplog.text


def test_an_error_over_there_is_met_again_and_reported_here(processes, monkeypatch):
    def refuse(*_):
        raise InputError("refused here")

    monkeypatch.setattr(search_processes, "execute", refuse)
    with pytest.raises(InputError, match="refused here"):
        processes.execute(type(REQUEST)(REQUEST.name, REQUEST.algorithm, SAMPLE, None, ()), Run())


def test_stop_does_not_wait_for_the_process(processes):
    run = Run()
    run.stop()
    assert not processes.execute(REQUEST, run).complete


def test_only_short_searches_without_a_control_are_taken(processes, monkeypatch):
    assert processes.takes(REQUEST)
    assert not processes.takes(prepare(plant(18, 6, seed=1), "exact", {"length": 18, "mismatches": 6}))
    assert not processes.takes(prepare(SAMPLE, "auto", {"top": 1, "control": plant(seed=2)}))
    monkeypatch.setattr(search_processes, "available_cores", lambda: 1)
    assert not SearchProcesses().takes(REQUEST)
