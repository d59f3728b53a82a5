"""report.html and the summary in the terminal."""

import html
import json
import os
import re
import shutil
import subprocess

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
