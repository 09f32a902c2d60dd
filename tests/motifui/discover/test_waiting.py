from motifcore import plant
from motifcore.io.bundled.samples import load_bundled
from motifcore.runs.precompile.compile_worker import Compilation
from motifui.discover.search_form import asked_of
from motifui.shell import state


def test_a_first_look_shows_while_auto_is_compiled_and_the_result_replaces_it(open_page, monkeypatch):
    compilation = Compilation(fraction=0.4)
    monkeypatch.setattr(state, "compilation_of", lambda _: compilation)
    page = open_page("discover", sample="yeast_met").click("discover-run")
    assert "It has not been tested" in page.text
    assert "Sequence logo" in page.html
    compilation.ended.set()
    assert "It has not been tested" not in page.finish().text


def test_a_heuristic_lists_few_motifs_only_where_the_planted_one_has_no_rivals():
    assert asked_of(plant(15, 4, seed=1), "pattern-branching")["top"] == 3
    assert "top" not in asked_of(plant(9, 2, seed=1), "pattern-branching")
    assert "top" not in asked_of(plant(15, 4, seed=1), "exact")
    assert asked_of(load_bundled("yeast_met"), "pattern-branching") == {}
