"""A new user's waits, in Chromium: the first page, the first logo, clicks on every page, and Stop.

    python -m benchmarks.first_minutes [cold] [genes] [warm] [clicks] [--repeats 3]

`cold` and `genes` start with an empty numba cache. The others use the usual cache, and fill it first.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from benchmarks.browser import Window, new_window
from benchmarks.server import Server, serving
from motifcore.model.paths import SAMPLE_DATA

_PARTS = ("cold", "genes", "warm", "clicks")
_LOGO = "svg[aria-label^='Sequence logo']"


def start(folder: Path, title: str, **environment: str) -> None:
    """From the command to the solved challenge, for a user who presses the button as soon as it shows."""
    with new_window() as window, serving(folder, **environment) as server:
        window.page.goto(server.url, wait_until="commit")
        window.shown("button", "Solve the (15,4) challenge")
        page = time.perf_counter() - server.started
        window.button("Solve the (15,4) challenge").click()
        window.shown(_LOGO)
        logo = time.perf_counter() - server.started
        window.shown("button", "See the full result")
        solved = time.perf_counter() - server.started
        window.button("See the full result").click()
        result = window.shown(".headline")
    print(
        f"{title} start: first page {page:.1f} s, first logo {logo:.1f} s, solved {solved:.1f} s; "
        f"the full result {result:.2f} s after its click",
        flush=True,
    )


def first_search(folder: Path, repeat: int) -> None:
    """A gene list that is pasted as soon as Home shows, and then a command. Each has an empty cache."""
    with new_window() as window, serving(folder, NUMBA_CACHE_DIR=str(folder / f"genes{repeat}")) as server:
        window.page.goto(server.url, wait_until="commit")
        window.page.get_by_label("Gene names").fill("GAL1 GAL2 GAL7 GAL10 GAL80 GCY1")
        window.button("Find their motifs").click()
        window.shown(_LOGO)
        logo = time.perf_counter() - server.started
        window.shown(".headline .factor", "GAL4")
        genes = time.perf_counter() - server.started
    command = [sys.executable, "-m", "motifcore", "find", str(SAMPLE_DATA / "yeast_gal.fa")]
    environment, started = (
        os.environ | {"NUMBA_CACHE_DIR": str(folder / f"find{repeat}")},
        time.perf_counter(),
    )
    subprocess.run(command, env=environment, stdout=subprocess.DEVNULL, check=True)
    print(f"A gene list's first logo {logo:.1f} s, its named motif {genes:.1f} s")
    print(f"The first find {time.perf_counter() - started:.1f} s")


def _tour(window: Window, server: Server) -> Iterator[tuple[str, float]]:
    page, click, button, link = window.page, window.click, window.button, window.link
    page.goto(server.url)
    button("Solve the (15,4) challenge").click()
    yield "Home: solve the challenge", window.shown("button", "See the full result")
    window.finished()
    button("See the full result").click()
    yield "Discover: open a new result", window.shown(".headline")
    window.finished()
    page.locator(".card").nth(1).click()
    yield "Discover: pick a motif", window.shown(".headline .rank", "2")
    yield "Discover: ... until logomaker's logo", window.finished()
    yield "Discover: pick a site", click(page.locator("tr[data-pick='2']"))
    yield "Explore: open", click(link("Explore"))
    yield "Explore: another tab", click(page.get_by_role("tab", name="Position and strand"))
    yield "Data: open", click(link("Data"))
    yield "Data: another tab", click(page.get_by_role("tab", name="Generate"))
    yield "Data: generate", click(button("Generate"))
    yield "Dyads: open", click(link("Dyads"))
    yield "Dyads: another view", click(page.get_by_role("radio").nth(1))
    yield "Compare: open", click(link("Compare"))
    yield "Benchmark: open", click(link("Benchmark"))
    yield "Classroom: open", click(link("Classroom"))
    yield "Classroom: open a lesson", click(button("Lessons"))
    yield "Classroom: new sample", click(button("New sample"))
    yield "Home: open", click(link("Home"))
    page.goto(f"{server.url}/discover?algorithm=mitra-count")
    button("Run").click()
    window.shown("p", "% done")
    button("Stop").click()
    yield "Stop: until the result so far", window.shown("p", "The search was stopped")


def clicks(folder: Path, repeats: int) -> None:
    times = defaultdict(list)
    with new_window() as window, serving(folder) as server:
        server.rest()
        for _ in range(1 + repeats):
            for name, seconds in _tour(window, server):
                times[name].append(1000 * seconds)
    print(f"{'milliseconds':40}{'first':>8}{'median':>8}{'worst':>8}")
    for name, (first, *later) in times.items():
        print(f"{name:40}{first:8.0f}{statistics.median(later):8.0f}{max(later):8.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(_PARTS))
    parser.add_argument("--repeats", type=int, default=3, choices=range(1, 21), metavar="N")
    arguments = parser.parse_args()
    if set(parts := arguments.parts or _PARTS) - set(_PARTS):
        parser.error(f"choose from {', '.join(_PARTS)}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for repeat in range(arguments.repeats * ("cold" in parts)):
            start(folder, "Cold", NUMBA_CACHE_DIR=str(folder / f"cache{repeat}"))
        for repeat in range(arguments.repeats * ("genes" in parts)):
            first_search(folder, repeat)
        if "warm" in parts:
            with serving(folder) as server:
                server.rest()
            for _ in range(arguments.repeats):
                start(folder, "Warm")
        if "clicks" in parts:
            clicks(folder, arguments.repeats)


if __name__ == "__main__":
    main()
