"""report.html and the summary in the terminal."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from vcas_figures.drawing import conclusion

# Markup to each of HTML, a spreadsheet, gnuplot, matplotlib, rich and the shell.
PLUGIN = r"""=<img src=x>'`touch hit`"$\bad{$ [/b] @x_^%s\ """.strip()
RUN = "<b>&$(touch hit)`touch hit` [red]'\"%j"


def find_browser():
    """Ubuntu's chromium is a snap, or a script that starts one. A snap cannot read our /tmp."""
    for path in filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])):
        with open(path, "rb") as program:
            if not path.startswith("/snap/") and b"/snap/bin/" not in program.read(65536):
                return path
    pytest.skip("there is no Chromium or Chrome, other than as a snap")


def chromium(folder, *flags):
    browser = find_browser()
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
    parts: [...page.querySelectorAll('h2')].map(heading => heading.textContent),
    claims: [...page.querySelectorAll('#claims table')].map(table => [
        table.parentNode.previousElementSibling.firstChild.textContent,
        ...[...table.rows].slice(1).map(row => row.querySelector('a').hash + ' '
                                               + row.cells[1].textContent)]),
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
    assert len(page.pop("claims")) == 1
    assert page == {"heading": f"Run {RUN}", "images": [True, True], "injected": 0,
                    "parts": ["Conclusion", "Claims", "Figures", "Details"],
                    "overflows": False, "deadLinks": 0}


WORKLOAD = """format = 1
claim = [
    {text = "Wrong.", paper = "faster", of = "KiWi", to = "KST", at_least = 1},
    {text = "Right.", paper = "faster", of = "LFCA", to = "KST", at_least = 1},
    {text = "Close.", paper = "faster", of = "SnapTree", to = "KST", at_least = 1},
    {text = "Caused.", paper = "2×", of = "LFCA", to = "KST", at_least = 1.5, control = {keys = 9}},
    {text = "Big.", paper = "9×", of = "KST", speedup = true, at_least = 9, needs_threads = 36,\
 mechanism = "Cores contend."},
]
run = {structures = ["KST", "LFCA", "KiWi", "SnapTree"], keys = "1K", threads = [1, 2]}
plot = {x = "threads"}
"""
SPEEDS = {"LFCA": 2, "LFCA@keys=9": 1, "KiWi": 0.5, "SnapTree": 1.0195}


def measure(lab, options="", status=0, draw=False, **part):
    (lab.folder / "mine.toml").write_text(WORKLOAD, encoding="utf-8")
    lab.mock(**{"speed": SPEEDS, "noise": 0, **part})
    return lab.command(f"--workload mine.toml --trials 3 --name r {options}", status=status,
                       draw=draw).out


def concluded(lab):
    report = lab.report()
    parts = conclusion.conclude(report.judgements, report.datasets, report.scale)
    return {heading: " ".join(f"{each.text} {each.command}".strip() for each in sentences)
            for heading, sentences in parts.items()}


def test_the_conclusion_follows_from_the_measurements(lab):
    out = measure(lab, disturbance=0.25)
    assert conclusion.headline(lab.report().judgements) == (
        "This run decides 4 of 5 claims: 2 agree, 1 is a tie and 1 differs. "
        "Of the rest, 1 needs a larger machine.")
    parts = concluded(lab)
    assert parts["Reproduced"] == "“Right.” “Caused.”"
    assert parts["Ties"] == "“Close.” Here it is a tie, within 2.0%."
    assert parts["Differs"].startswith("“Wrong.” Measured: 0.500× [0.500, 0.500] where at least 1")
    assert re.search("at 36 threads, for 1 claim; the machine has 2 CPUs.* at most 1K",
                     parts["Not shown here"])
    assert re.search("against itself measured 1.000×.* 25.0%.* leave out", parts["Precision"])
    assert parts["Next"] == ("On a machine with 36 CPUs, run "
                             "./run_all.sh --scale paper --workload mine.toml")
    assert parts["Next"] in out
    lab.command(parts["Next"].partition("./run_all.sh")[2] + " --dry-run")


@pytest.mark.parametrize("options, part, step", [
    ("--scale smoke", {}, "rely on, run ./run_all.sh"),
    ("", {"noise": 3}, "how long), run ./run_all.sh --scale paper --workload mine.toml"),
    ("--scale paper", {"noise": 3}, "idle, run ./run_all.sh --scale paper --workload mine.toml"),
    ("", {"faults": {"KiWi": "invalid"}}, "with --retry-failed"),
    ("--mix 0-0-100-0", {}, "in full, run ./run_all.sh --workload mine.toml"),
])
def test_the_next_command_is_for_what_the_run_left_open(lab, options, part, step):
    out = measure(lab, options, status=int("faults" in part), **part)
    assert re.search("^Next: .*", out, re.MULTILINE)[0].endswith(step)


def test_the_page_groups_the_claims_by_verdict_and_gives_their_grounds(lab):
    measure(lab, draw=True)
    page = inspect_in_browser(lab, lab.folder / "plots/r/report.html")
    assert page["claims"] == [
        ["agrees", "#figmine Right.", "#figmine Caused."], ["tie", "#figmine Close."],
        ["differs", "#figmine Wrong."], ["needs a larger machine", "#figmine Big."]]
    opening, _, rest = page["text"].partition("\nClaims\n")
    assert "decides 4 of 5" in opening and "Noise floor" in opening
    assert "Control: the same with 9 keys." in rest and "Cores contend." in rest


def test_what_snapshots_cost_leads_the_conclusion_with_its_size(lab):
    lab.mock(noise=0, speed={"VcasCT-64": 0.95, "VcasBST-64": 0.96, "EpochBST": 0.5})
    lab.command("--figure 2j,2m --trials 2 --name r")
    assert re.match(r"“Adding snapshots.*?” Measured: 4.0% slower \S+ \S+ to 5.0% slower.*EpochBST",
                    concluded(lab)["Reproduced"])


def test_unpinned_threads_and_far_memory_are_named(lab):
    measure(lab)
    origin = lab.report().datasets[0].origin.id
    assert not lab.report().placement(origin)
    path = next((lab.folder / "results/r/trials").iterdir())
    path.write_text(path.read_text().replace(
        '"valid"', '"pin": "partial", "memory_nodes_without_cpus": [3], "valid"', 2))
    far, loose = lab.report().placement(origin)
    assert "no CPU (3)" in far and "in 2 trials" in loose
