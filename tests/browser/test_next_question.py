"""What a biologist asks after the first motif: up against down, the other genes, and files for the paper."""

import io
import re
import zipfile

from openpyxl import load_workbook
from playwright.sync_api import expect

GALACTOSE = "GAL1 GAL2 GAL7 GAL80 GCY1"
METHIONINE = "MET1 MET2 MET3 MET6 MET14 MET17 ZWF1 MET30 MUP3 SAM1 SAM2 MET10 MET16 MET28 MET5 SUL1 SUL2"


def search_for(app, genes):
    app.open()
    app.page.get_by_label("Gene names").fill(genes)
    app.press("Find their motifs")
    app.sees("Aligned sites")
    app.settle()


def choose(app, label, option):
    app.page.get_by_role("combobox", name=label).click()
    app.page.get_by_role("option", name=option).click()
    app.settle()


def test_up_against_down_in_discovery_and_among_known_motifs(app):
    page = app.page
    search_for(app, GALACTOSE)
    choose(app, "Compare with", "A gene list or file")
    page.get_by_label("The control's gene names or sequences").fill(METHIONINE)
    app.press("Use as the control")
    expect(page.get_by_label("The control's gene names or sequences")).to_have_count(0)
    app.settle()
    app.press("Run")
    expect(page.get_by_role("combobox", name="Your runs on this sample")).to_be_visible()
    app.settle()  # until then, Streamlit keeps the last run's headline, unseen
    expect(page.locator(".headline .factor")).to_contain_text("GAL4")
    app.press("Download")
    methods = app.download("Methods (text)").decode()
    assert re.search("The control was “[^”]*MET1", methods), methods
    page.keyboard.press("Escape")

    app.press("Explore this motif")
    page.get_by_role("tab", name="Known motifs in the sample").click()
    expect(page.locator("table.list tr").nth(1)).to_contain_text("GAL4")
    app.press("Save table")
    heads, gal4, *_ = load_workbook(io.BytesIO(app.download("Excel (xlsx)"))).active.values
    assert 0 < gal4[heads.index("controls")] <= len(METHIONINE.split())


def test_one_click_scans_all_promoters_and_the_zip_holds_the_answer(app):
    page = app.page
    search_for(app, GALACTOSE)
    app.press("Which other genes have it?")
    app.sees("All yeast promoters (5,989)")
    expect(page.locator("table.list .tag")).to_have_count(len(GALACTOSE.split()))
    expect(page.locator("table.list tr", has_text="GAL10")).to_contain_text("shares a site with yours")
    app.settle()
    app.press("Download")
    zipped = zipfile.ZipFile(io.BytesIO(app.download("All files (zip)")))
    files = {name.partition("/")[2]: zipped.read(name) for name in zipped.namelist()}
    heads, *rows = load_workbook(io.BytesIO(files["tables.xlsx"]))["All genes, motif 1"].values
    assert {row[1] for row in rows if row[heads.index("in_sample")] == "yes"} == set(GALACTOSE.split())
    assert rows[0][heads.index("q_value")] < 0.001 < 0.5 < rows[-1][heads.index("q_value")]
    page.keyboard.press("Escape")

    page.get_by_role("tab", name="Map").click()
    app.sees("Bases from the gene's start")
    app.settle()
    app.press("Save")
    svg = app.download("SVG, to edit").decode()
    assert all(f">{gene}<" in svg for gene in GALACTOSE.split())
