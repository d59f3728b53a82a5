"""What gnuplot draws from our scripts, read back from its SVG in the units of the axes."""

import math
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from vcas_figures.drawing import gnuplot

SVG = "{http://www.w3.org/2000/svg}"
PLACE = r"([\d.]+),([\d.]+)"
HEIGHT = 4000


def draw(chart, folder):
    """For each panel, the series on its page, and a function from the page to the axes."""
    gnuplot.write(chart, folder)
    settings, *panels = (folder / f"fig{chart.id}.gp").read_text().split("\n\n")[1:]
    for panel in panels:
        script = [re.sub("set (terminal|output).*", "", settings),
                  f"set terminal svg noenhanced size 7000,{HEIGHT}", panel,
                  "print GPVAL_TERM_XMIN, GPVAL_TERM_XMAX, GPVAL_TERM_YMIN, GPVAL_TERM_YMAX",
                  "print GPVAL_X_MIN, GPVAL_X_MAX, GPVAL_Y_MIN, GPVAL_Y_MAX"]
        result = subprocess.run(["gnuplot", "--default-settings"], input="\n".join(script),
                                cwd=folder, capture_output=True, encoding="utf-8", check=True)
        left, right, bottom, top, *ranges = map(float, result.stderr.split())  # and no warning

        def on_axes(x, y):
            across, up = float(x) - left, HEIGHT - float(y) - bottom
            return (between(*ranges[:2], across / (right - left), chart.log_x),
                    between(*ranges[2:], up / (top - bottom), chart.log_y))

        groups = ElementTree.fromstring(result.stdout).iter(f"{SVG}g")
        yield [each for each in groups if each.get("id", "").startswith("gnuplot_plot")], on_axes


def between(low, high, share, log):
    return low * (high / low) ** share if log else low + share * (high - low)


def strokes(series, on_axes):
    """Each unbroken line as its corners."""
    return [[on_axes(*place) for place in re.findall(PLACE, stroke)]
            for path in series.iter(f"{SVG}path") for stroke in path.get("d").split("M")[1:]]


def near(x, y, chart):
    slack = 0 if chart.log_y else chart.y_range()[1] / 1000
    return pytest.approx(x, rel=0.003, abs=0.003), pytest.approx(y, rel=0.004, abs=slack)


def assert_interval_is_drawn(lines, x, y, chart):
    bottom, top = chart.y_range()
    assert [near(x, max(y.low, bottom), chart), near(x, min(y.high, top), chart)] in lines


@pytest.fixture
def reference(lab):
    shutil.copytree(lab.root / "results/reference", lab.folder / "results/r")
    return [section.chart for section in lab.report().sections]


def test_each_bar_stands_apart_at_its_value_with_its_interval(lab, reference):
    charts = [each for each in reference if each.bars]
    assert len(charts) >= 10
    for chart in charts:
        for panel, (drawn, on_axes) in zip(chart.panels, draw(chart, lab.folder)):
            assert len(drawn) == len(panel.curves)
            spans = []
            for curve, series in zip(panel.curves, drawn):
                lines = strokes(series, on_axes)
                boxes = [line for line in lines if len(line) == 5][1:]  # the first is in the key
                assert len(boxes) == len(curve.marks)
                for mark, box in zip(curve.marks, boxes):
                    xs, ys = zip(*box)
                    x, y = (min(xs) + max(xs)) / 2, mark.y.scaled(chart.y_scale)
                    assert round(x) == list(panel.ticks).index(mark.x)
                    assert (x, max(ys)) == near(x, y.value, chart)
                    assert_interval_is_drawn(lines, x, y, chart)
                    spans.append((min(xs), max(xs)))
            edges = [edge for span in sorted(spans) for edge in span]
            assert edges == sorted(set(edges)), f"the bars of {chart.id} hide each other"


def test_each_point_of_a_line_is_at_its_value_with_its_interval(lab, reference):
    for chart in (each for each in reference if not each.bars):
        for panel, (drawn, on_axes) in zip(chart.panels, draw(chart, lab.folder)):
            assert len(drawn) == len(panel.curves)
            for curve, series in zip(panel.curves, drawn):
                markers = [on_axes(*re.search(PLACE, use.get("transform")).groups())
                           for use in series.iter(f"{SVG}use")]
                for mark in (each for each in curve.marks if each.y.value > 0):
                    y = mark.y.scaled(chart.y_scale)
                    assert near(mark.x, y.value, chart) in markers
                    if math.log(y.high / y.value) > 0.01:
                        assert_interval_is_drawn(strokes(series, on_axes), mark.x, y, chart)
