import json

import pytest
from streamlit.testing.v1 import AppTest

from motifcore.model.paths import APP_ROOT
from motifui.compare import form as race_form
from motifui.data import sources
from motifui.discover import search_form
from motifui.dyads import examples
from motifui.shell import crowd, warming
from motifui.shell.state import QUEUE, Visit

PATIENCE = 180


class Page:
    """A page under AppTest, with its visit. Any exception on the page fails the test."""

    def __init__(self, script, visit=None, **link):
        self.app = AppTest.from_file(APP_ROOT / script, default_timeout=PATIENCE)
        self.visit = self.app.session_state["visit"] = visit or Visit()
        self.app.query_params.update(link)
        self.run()

    def run(self):
        self.app.run()
        assert not self.app.exception
        return self

    def click(self, key):
        self.app.button(key=key).click()
        return self.run()

    def finish(self):
        """Wait for the visitor's jobs, and show the page as it is then."""
        assert all(job.wait(PATIENCE) for job in QUEUE.jobs_of(self.visit.visitor))
        return self.run()

    @property
    def text(self):
        kinds = ("markdown", "caption", "error", "warning", "info", "subheader")
        return "\n".join(element.value for kind in kinds for element in self.app.get(kind))

    @property
    def html(self):
        """Everything drawn by `markup`."""
        return "\n".join(
            json.loads(each.proto.json).get("html", "") for each in self.app.get("bidi_component")
        )


@pytest.fixture(autouse=True)
def no_lull(monkeypatch):
    """A rush ends at once, and so never reaches into the next test."""
    monkeypatch.setattr(crowd, "_LULL_SECONDS", 0)


@pytest.fixture
def open_page(monkeypatch):
    """`open_page("data", visit, sample="ecoli_crp")`. No warm-up runs, and no job outlives the test."""
    monkeypatch.setattr(warming, "start", lambda: None)
    for module in (examples, race_form, search_form, sources):
        monkeypatch.setattr(module, "warm_up", lambda *_: None)
    pages = []

    def open_page(name, visit=None, **link):
        pages.append(Page("app.py" if name == "app" else f"pages/{name}.py", visit, **link))
        return pages[-1]

    yield open_page
    for page in pages:
        for job in QUEUE.jobs_of(page.visit.visitor):
            job.stop()
