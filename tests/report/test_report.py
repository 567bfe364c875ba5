import dataclasses
import os
import re
import shutil
import subprocess

import pytest
from support import CASES, ROOT, soil

import fdsolver
import static
from fdsolver.report.plots.style import figure

TITLE = "<script>document.title = 'ran'</script> $5 & $\\frac{"
FIGURES = {
    "rod": {"electrode", "current-lines", "wall", "along-rod", "surface-potential", "convergence"},
    "wires": {"layout", "potential", "touch", "currents"},
    "skin": {"profile", "against-current"},
    "study": {"electrode", "against-rod-length"},
}


@pytest.mark.parametrize("kind", FIGURES)
def test_each_kind_of_result_has_its_figures(cli, tmp_path, kind):
    assert cli("plot", ROOT / "tests" / "formats" / f"v1-{kind}.h5", "-o", "figures")[0] == 0
    assert {path.stem for path in (tmp_path / "figures").glob("*.png")} >= FIGURES[kind]


def test_a_users_text_is_not_taken_for_mathematics():
    canvas, _ = figure(TITLE)
    canvas.draw_without_rendering()
    assert canvas.get_suptitle() == TITLE


@pytest.mark.skipif(not (shutil.which("chromium") and shutil.which("pdftotext")), reason="needs Chromium and Poppler")
def test_the_report_shows_its_title_as_text_on_screen_and_in_print(cli, tmp_path):
    case = dataclasses.replace(fdsolver.load_case(CASES / "well-casing.toml"), title=TITLE, notes=("<b>check</b>",))
    fdsolver.solve(case).save("z.h5")
    assert cli("report", "z.h5", "-o", "z.html")[0] == 0
    page = (tmp_path / "z.html").read_text(encoding="utf-8")
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)"', page))
    assert not re.search(r"<script|url\(|@import|https?:", page)
    browser = ["chromium", "--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking"]
    browser += ["--disable-component-update", "--disable-sync", f"--user-data-dir={tmp_path / 'profile'}"]
    browser += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)

    def run(*command):
        return subprocess.run(command, check=True, capture_output=True, text=True, timeout=90).stdout

    assert "<title>&lt;script&gt;" in run(*browser, "--dump-dom", (tmp_path / "z.html").as_uri())
    run(*browser, "--print-to-pdf=z.pdf", "--no-pdf-header-footer", (tmp_path / "z.html").as_uri())
    printed = " ".join(run("pdftotext", "z.pdf", "-").split())
    for words in (TITLE, "<b>check</b>", "DC resistance", "R_ac/R_dc", "Estimated relative error", "Assumptions"):
        assert words in printed


def test_the_legend_of_a_wide_plan_keeps_clear_of_its_label():
    yard = static.Grid((0, 0), (20, 20), (1, 1), 0.5, 0.005)
    pipeline = static.Wire((-48, -3, 1), (68, -3, 1), 0.05, electrode="pipeline")
    case = fdsolver.Case(soil=soil([100]), grid=[yard], wire=[pipeline], source={"current": 2000})
    figure = fdsolver.solve(case).plot("verdict")
    figure.draw_without_rendering()
    assert figure.axes[0].xaxis.label.get_window_extent().y0 > figure.legends[0].get_window_extent().y1 + 5
