"""Figures, CSV, gnuplot files, the report and comparisons."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

SAMPLES = Path(__file__).parent / "format1"

# Markup to each of HTML, a spreadsheet, gnuplot, matplotlib, rich and the shell.
PLUGIN = r"""=<img src=x>'`touch hit`"$\bad{$ [/b] @x_^%s\ """.strip()
RUN = "<b>&$(touch hit)`touch hit` [red]'\"%j"


def chromium(folder, *flags):
    browser = next(filter(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    return subprocess.run(
        [browser, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
         "--disable-background-networking", "--disable-component-update", "--disable-sync",
         f"--user-data-dir={folder / 'profile'}", *["--no-sandbox"] * (os.geteuid() == 0), *flags],
        capture_output=True, text=True, check=True, timeout=120).stdout


# Loads the report in a frame, and says what the browser made of it.
INSPECTOR = """<iframe src="report.html" width="1200" onload="
const page = this.contentDocument;
document.body.textContent = JSON.stringify({
    heading: page.querySelector('h1').textContent,
    images: [...page.images].map(image => image.naturalWidth > 0),
    verdicts: page.querySelectorAll('#claims .verdict').length,
    injected: page.querySelectorAll('b, script').length,
    overflows: page.documentElement.scrollWidth > 1200,
    deadLinks: [...page.links].filter(link => !page.getElementById(link.hash.slice(1))).length,
    text: page.body.textContent});
"></iframe>"""


def inspect_in_browser(lab, report):
    alone = lab.folder / "alone"
    alone.mkdir()
    shutil.copy(report, alone)
    (alone / "inspector.html").write_text(INSPECTOR)
    dom = chromium(lab.folder, "--allow-file-access-from-files", "--dump-dom",
                   (alone / "inspector.html").as_uri())
    return json.loads(html.unescape(re.search(r"<body>(.*)</body>", dom, re.DOTALL)[1]))


def test_names_stay_text_everywhere_and_the_report_stands_alone(lab):
    lab.mock(faults={"BST": "invalid"})
    out = lab.command("--figure 2j,list --show --plugin", lab.plugin(PLUGIN), "--name", RUN,
                      draw=True, status=1).out
    plots = lab.folder / "plots" / RUN
    assert RUN in out and PLUGIN.replace("'", "’") in out
    assert {row["structure"] for row in lab.table(plots / "fig2j.csv")} == {
        "VcasBST", "EpochBST", "'" + PLUGIN}
    for figure in ("fig2j", "figlist"):
        drawn = subprocess.run(["gnuplot", f"{figure}.gp"], cwd=plots, capture_output=True)
        assert drawn.returncode == 0, drawn.stderr
        assert (plots / f"{figure}-gnuplot.pdf").read_bytes().startswith(b"%PDF")
    assert not list(lab.folder.rglob("hit"))

    page = inspect_in_browser(lab, plots / "report.html")
    text = page.pop("text")
    assert PLUGIN in text and "lost <b>a</b> key" in text
    assert page == {"heading": f"Run {RUN}", "images": [True, True], "verdicts": 1, "injected": 0,
                    "overflows": False, "deadLinks": 0}


def test_every_kind_of_chart_reaches_csv_gnuplot_and_the_terminal(lab):
    lab.mock(speed={"VcasCT-64": 0.5, "KST": 0}, noise=0)
    out = lab.command("--figure 2h,2m,held-snapshot --latency --trials 2 --show --name r",
                      draw=True).out
    assert "line 0" not in out and out.count("VcasCT-64 ***A***") == 2, out
    assert "In 2h: KST measured 0 at some points" in out
    row = lab.table("plots/r/fig2m.csv")[0]
    assert [row[name] for name in ("structure", "twin", "mean", "ratio", "find_p999_ns")] == [
        "VcasCT-64", "CT-64", "500000.0", "0.5", "480.0"]
    assert [(row["x"], row["mean"]) for row in lab.table("plots/r/figheld-snapshot.csv")[:2]] == [
        ("0.0", "3000000.0"), ("1.0", "6000000.0")]
    assert "\n8 0.5 0.5 0.5\n" in (lab.folder / "plots/r/fig2h.dat").read_text()
    for script in (lab.folder / "plots/r").glob("*.gp"):
        subprocess.run(["gnuplot", script.name], cwd=script.parent, check=True)


def test_a_figure_with_nothing_that_fits_still_says_why(lab):
    lab.mock(gib=1)
    lab.command("--figure 2d --scale paper --name r", draw=True)
    assert "100M keys need 3.7 GiB" in (lab.folder / "plots/r/report.html").read_text()
    assert (lab.folder / "plots/r/fig2d.png").exists()


def test_redrawing_needs_only_the_results_and_gives_the_same_files(lab):
    lab.command("--figure 2j --trials 2 --name r", draw=True)
    lab.bench.unlink()
    lab.command("--redraw results/r --output elsewhere", draw=True)
    first, second = ({path.name: path.read_bytes() for path in (lab.folder / where).iterdir()}
                     for where in ("plots/r", "elsewhere/plots/r"))
    assert first == second
    assert sorted(first) == [f"fig2j.{each}" for each in "csv dat gp pdf png svg".split()] + [
        "report.html"]


def test_a_structure_keeps_one_style_of_its_own(lab):
    lab.command("--trials 1 --name r --plugin", lab.plugin("Mine"))
    looks = {(curve.label.split(":")[0], curve.style.colour, curve.style.marker, curve.style.hollow)
             for section in lab.report().sections for curve in section.chart.curves()}
    assert len({look[0] for look in looks}) == len({look[1:] for look in looks}) == len(looks) == 22


def test_two_runs_compare_point_by_point(lab):
    lab.mock(noise=0)
    lab.command("--figure 2j --rqsize 8,64 --name old")
    lab.mock(speed={"BST": 2, "EpochBST": 0.5}, noise=0)
    lab.command("--figure 2j,2k --rqsize 64,256 --seconds 1 --name new")
    assert "3 points in both runs: 1 higher, 1 lower" in lab.command("--compare old new").out
    assert {row["structure"]: (row["rqsize"], row["ratio"], row["change"])
            for row in lab.table("plots/old-vs-new.csv")} == {
        "VcasBST": ("64", "1.0", ""), "EpochBST": ("64", "0.5", "lower"),
        "BST": ("64", "2.0", "higher")}
    lab.command("--figure list --name other")
    assert "no measured point in common" in lab.command("--compare old other", status=2).err


def test_results_of_format_1_can_still_be_drawn(lab):
    lab.command("--redraw", str(SAMPLES / "run"), draw=True)
    expected = lab.table(SAMPLES / "expected.csv")
    drawn = lab.table("plots/run/figsample.csv")
    assert [{name: row[name] for name in expected[0]} for row in drawn] == expected


def test_the_reference_run_is_whole(lab):
    shutil.copytree(lab.root / "results/reference", lab.folder / "results/r")
    report = lab.report()
    assert not report.records.damaged and not report.failures()
    for data in (section.data for section in report.sections):
        assert (lab.root / f"plots/reference/fig{data.figure.id}.png").exists()
        assert not data.missing() and not data.figure.omissions and not data.figure.notes
        assert data.figure.trials >= 5 and data.figure.points[0].seconds >= 1
    assert "not measured" not in {each.verdict.value for each in report.judgements}


def test_a_workload_of_format_1_still_means_the_same_points(lab):
    lab.command("--name r --workload", str(SAMPLES / "sample.toml"))
    shutil.copytree(SAMPLES / "run", lab.folder / "results/old")
    now, then = ({each["point"] for each in lab.records(run)} for run in ("r", "old"))
    assert now == then


@pytest.mark.parametrize("file", ["figures/*.json", "trials/*.jsonl"])
def test_a_later_format_is_refused_not_misread(lab, file):
    shutil.copytree(SAMPLES / "run", lab.folder / "results/r")
    path = next((lab.folder / "results/r").glob(file))
    path.write_text(re.sub(r'"format": ?1', '"format":2', path.read_text()))
    assert "has format 2" in lab.command("--redraw r", status=1).err
