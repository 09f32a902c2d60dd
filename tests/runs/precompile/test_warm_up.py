import json
import os
import subprocess
import sys
import textwrap
import time
from functools import partial
from pathlib import Path

import numba
import psutil
import pytest

from motifcore.runs.precompile import compile_worker, warmup_runs
from motifcore.runs.precompile.compile_worker import Compilation, compile_elsewhere
from motifcore.runs.precompile.first_kernels import described, example_of, first_kernels

PATIENCE = 120
ROOT = Path(__file__).parents[3]

# One small kernel stands in for an algorithm, so that a cold start costs the test little.
TOY = """
from motifcore.kernels.compiler import kernel

@kernel
def double(x):
    return 2 * x

def search(algorithm, length):
    double(length)
"""
SERVER = """
import json, time, toy
from motifcore.runs.precompile import warm_up

warm_up.warmup_runs, started = toy, []
compile_elsewhere = warm_up.compile_elsewhere
warm_up.compile_elsewhere = lambda *arguments: (
    started.append(bool(warm_up.compilation_of("toy"))) or compile_elsewhere(*arguments)
)
{before}
warm_up.warm_up("toy", 3)
warm_up.wait_until_warm()
assert toy.double.signatures and not warm_up.compilation_of("toy")
print(json.dumps([started, sum(toy.double.stats.cache_hits.values())]))
"""


def start_server(folder, before=""):
    """For each process that it started, whether jobs could wait for it; and how many kernels it loaded."""
    (folder / "toy.py").write_text(TOY)
    command = [sys.executable, "-c", SERVER.format(before=before)]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    return json.loads(subprocess.check_output(command, cwd=folder, env=environment, timeout=PATIENCE))


def test_another_process_compiles_and_the_next_start_needs_none(tmp_path):
    assert start_server(tmp_path) == [[True], 1]
    assert start_server(tmp_path) == [[], 1]


def test_with_no_cache_the_server_compiles_by_itself(tmp_path):
    no_cache = "from numba.core.caching import NullCache; toy.double._cache = NullCache()"
    assert start_server(tmp_path, no_cache) == [[], 0]


def test_a_failing_task_is_logged_and_does_not_end_the_others(tmp_path, caplog):
    compile_elsewhere([partial(int, "x"), (tmp_path / "done").touch], compilation := Compilation())
    assert (compilation.fraction, compilation.succeeded) == (1, False)
    assert (tmp_path / "done").exists()
    assert "ValueError: invalid literal for int()" in caplog.text


def test_workers_share_the_tasks_and_report_their_weight(tmp_path, caplog):
    """A second run of a task would fail to make its folder."""
    fractions = []
    tasks = [(tmp_path / "a").mkdir, (tmp_path / "b").mkdir, partial(time.sleep, 1)]
    compile_elsewhere(tasks, Compilation(watch=fractions.append), cores=2, weights=[1, 2, 7])
    assert sorted(each.name for each in tmp_path.iterdir()) == ["a", "b"]
    assert "FileExistsError" not in caplog.text
    assert fractions == sorted(fractions)
    assert {0.3, 1.0} <= set(fractions) <= {0.0, 0.1, 0.2, 0.3, 0.8, 0.9, 1.0}


@pytest.mark.skipif(not hasattr(os, "nice"), reason="no priorities to compare")
def test_an_idle_worker_has_the_lowest_priority(tmp_path):
    record = f"import os; open({str(tmp_path / 'nice')!r}, 'w').write(str(os.nice(0)))"
    compile_elsewhere([partial(exec, record)], Compilation(), idle=True)
    assert (tmp_path / "nice").read_text() == "19"


def test_a_stuck_worker_is_ended_and_holds_nobody_up(monkeypatch, caplog):
    monkeypatch.setattr(compile_worker, "_STILL_SECONDS", 0.5)
    before, compilation = set(psutil.Process().children()), Compilation()
    compile_elsewhere([partial(time.sleep, 10 * PATIENCE)], compilation)
    assert "got stuck" in caplog.text
    assert compilation.fraction == 0
    assert set(psutil.Process().children()) <= before


def test_the_list_of_first_kernels_is_up_to_date():
    """If not, run scripts/list_first_kernels.py."""
    command = [sys.executable, "-m", "scripts.list_first_kernels", "--print"]
    warmup_runs.naming()  # so that the script finds them in the cache
    warmup_runs.verdict()
    needed = {json.dumps(row[:2]) for row in json.loads(subprocess.check_output(command, cwd=ROOT))}
    assert needed == {json.dumps([kernel.name, kernel.arguments]) for kernel in first_kernels()}
    for kernel in first_kernels():
        assert [described(numba.typeof(example_of(each))) for each in kernel.arguments] == kernel.arguments


def test_the_compile_worker_ends_when_the_server_is_killed():
    program = textwrap.dedent("""
        import functools, psutil, time
        from motifcore.runs.precompile.compile_worker import Compilation, compile_elsewhere
        tell = lambda _: print(psutil.Process().children()[0].pid, flush=True)
        compile_elsewhere([functools.partial(time.sleep, 600)], Compilation(watch=tell), patient=True)
    """)
    with subprocess.Popen([sys.executable, "-c", program], cwd=ROOT, stdout=subprocess.PIPE) as server:
        child = psutil.Process(int(server.stdout.readline()))
        server.kill()
    deadline = time.monotonic() + PATIENCE
    try:
        while child.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.02)
    except psutil.NoSuchProcess:
        pass
