import os
import subprocess
import sys

import pytest

from motifcore import __file__ as package_file
from motifcore.kernels import compiler, numba_mends

PROGRAM = """
import sys, motifcore
motifcore.__path__.append(sys.argv[1])
from motifcore.caller import answer
print(answer(), sum(answer.stats.cache_hits.values()))
"""


def test_the_cache_is_used_until_a_helper_in_another_file_changes(tmp_path):
    header = "from motifcore.kernels.compiler import inline, kernel\n"
    caller = "from motifcore.helper import value\n@kernel\ndef answer():\n    return value()\n"
    (tmp_path / "caller.py").write_text(header + caller)

    def answer_with(value):
        (tmp_path / "helper.py").write_text(f"{header}@inline\ndef value():\n    return {value}\n")
        root = os.path.dirname(os.path.dirname(package_file))
        return subprocess.check_output(
            [sys.executable, "-B", "-c", PROGRAM, tmp_path], cwd=root, text=True
        ).split()

    assert [answer_with(1), answer_with(1), answer_with(2)] == [["1", "0"], ["1", "1"], ["2", "0"]]


def test_this_numba_takes_our_mends():
    assert compiler.MENDED


def test_the_check_of_our_mends_sees_the_pipeline_and_not_newer_pythons_annotations(monkeypatch):
    monkeypatch.setattr(numba_mends.Code, "__annotate_func__", lambda format: {}, raising=False)
    numba_mends.check_fit()
    monkeypatch.setattr(numba_mends.Pipeline.__base__, "define_pipelines", lambda self, more: [])
    with pytest.raises(TypeError, match="define_pipelines takes other arguments"):
        numba_mends.check_fit()


ON_CHANGED_NUMBA = """
import numba.core.caching as caching
{change}
from motifcore import plant
from motifcore.kernels import compiler
from motifcore.kernels.profile_scan import Scanner, scan_range
import numpy as np
sample = plant(8, 0, seed=1)
weights = np.array([[letter == base for base in "ACGT"] for letter in sample.truth.consensus], float)
scores = Scanner.of(sample, 8, True).scores(weights)
print(compiler.MENDED, (scores == 8).sum() >= 20, sum(scan_range.stats.cache_hits.values()))
"""


def test_when_numba_changes_inside_plain_numba_compiles_and_caches(tmp_path):
    gone = "import numba.core.ccallback; del caching.FunctionCache"
    renamed = "caching.Cache._index_key = lambda self, a, b, old=caching.Cache._index_key: old(self, a, b)"

    def answer(change):
        command = [sys.executable, "-c", ON_CHANGED_NUMBA.format(change=change)]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        done = subprocess.run(command, env=environment, text=True, capture_output=True, check=True)
        assert "has changed inside" in done.stderr
        return done.stdout.split()

    assert [answer(gone), answer(renamed)] == [["False", "True", "0"], ["False", "True", "1"]]
