"""A chart as CSV and as editable gnuplot files, and gnuplot's drawing of it in a terminal."""

import csv
import shutil
import subprocess
from pathlib import Path
from typing import Iterable, Optional, Sequence

from ..analysis.dataset import Dataset
from ..analysis.stats import Estimate
from ..common.describe import FIELDS
from ..common.metrics import LATENCIES
from .chart import Chart, Curve, Mark, Panel

# gnuplot's filled point types; the hollow one is one less.
_POINT_TYPES = {"s": 5, "o": 7, "^": 9, "v": 11, "D": 13, "d": 13, "p": 15}


def write_table(path: Path, rows: Iterable[Sequence[object]]) -> None:
    def inert(cell: object) -> object:
        """A spreadsheet would run such text as a formula."""
        risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{cell}" if risky else cell

    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([inert(cell) for cell in row] for row in rows)


def interval_cells(estimate: Optional[Estimate]) -> list[object]:
    if estimate is None:
        return [None] * 3
    value, low, high = (float(f"{x:.6g}") for x in (estimate.value, estimate.low, estimate.high))
    return [value, low, high] if estimate.bounded else [value, None, None]


def write_csv(chart: Chart, data: Dataset, folder: Path) -> None:
    metric = data.figure.plot.y
    marks = [mark for panel in chart.panels for curve in panel.curves for mark in curve.marks]
    latencies = [name for name in LATENCIES if any(data.samples(m.point, name) for m in marks)]
    rows: list[list[object]] = [[
        "figure", "structure", *FIELDS, "oversubscribed", "x", "metric", "trials", "mean", "low",
        "high", "twin", "ratio", "ratio_low", "ratio_high", *latencies]]
    for mark in marks:
        point = mark.point
        rows.append([
            chart.id, point.label, *(getattr(point, name) for name in FIELDS),
            data.oversubscribed(point), mark.x, metric, mark.y.trials,
            *interval_cells(data.mean(point, metric) if chart.relative else mark.y),
            data.twin_of(point.label), *interval_cells(mark.over_twin),
            *(interval_cells(data.mean(point, name))[0] for name in latencies)])
    write_table(folder / f"fig{chart.id}.csv", rows)


def _quote(text: str) -> str:
    """Within single quotes gnuplot expands no backquote, backslash or macro."""
    return "'" + "".join(c if c.isprintable() else " " for c in text).replace("'", "’") + "'"


def _data_row(chart: Chart, panel: Panel, curve: Curve, mark: Mark) -> str:
    x = chart.bar_centre(panel, curve, mark) if chart.bars else mark.x
    y = mark.y.scaled(chart.y_scale)
    low, high = (y.low, y.high) if y.bounded else (y.value, y.value)
    return " ".join(f"{each:.6g}" for each in (x, y.value, low, high))


def _data(chart: Chart) -> str:
    blocks = ["\n".join([f"# {_quote(curve.label)} {panel.title}", "# x mean low high",
                         *(_data_row(chart, panel, curve, mark) for mark in curve.marks)])
              for panel in chart.panels for curve in panel.curves]
    return "\n\n\n".join(blocks) + "\n"


def _plot_clause(chart: Chart, curve: Curve, index: int, terminal: bool) -> str:
    style = curve.style
    source, title = f"data index {index} using 1:2", f"title {_quote(curve.legend)}"
    if terminal:  # letters for markers, and no room for error bars
        letter = chr(ord("A") + chart.position(curve) % 26)
        if chart.bars:
            return f"{source} with impulses notitle, {source} pointtype '{letter}' {title}"
        return f"{source} with linespoints pointtype '{letter}' {title}"
    colour = f"linecolor '{style.colour}'"
    if chart.bars:
        fill = "empty" if style.hollow else f"pattern {style.variant}" if style.variant else "solid"
        return f"{source}:3:4 with boxerrorbars {colour} fill {fill} border -1 {title}"
    shape = _POINT_TYPES.get(style.marker, 1 + ord(style.marker) % 3)
    return (f"{source}:3:4 with yerrorlines {colour} dashtype {1 + style.variant + style.hollow} "
            f"pointtype {shape - (style.hollow and shape > 3)} {title}")


def _x_range(chart: Chart, panel: Panel) -> tuple[float, float]:
    """With a margin, since gnuplot hides a marker that lies on the border."""
    if chart.bars:
        return -0.6, len(panel.ticks) - 0.4
    low, high = float(min(panel.ticks)), float(max(panel.ticks))
    margin = 0.04 * (high - low) or 1
    return (low / 1.2, high * 1.2) if chart.log_x else (low - margin, high + margin)


def _commands(chart: Chart, terminal: bool) -> list[str]:
    lines = [f"data = 'fig{chart.id}.dat'", "set key outside right top", "set border 3",
             "set tics nomirror", f"set xlabel {_quote(chart.x_title)}",
             "set logscale y" if chart.log_y else "set yrange [0:*]"]
    lines += [] if terminal else [f"set ylabel {_quote(chart.y_title)}", "set grid ytics"]
    lines += ["set logscale x"] if chart.log_x else []
    lines += [f"set boxwidth {chart.bar_width:.3f}"] if chart.bars else []
    index = 0
    for panel in (each for each in chart.panels if each.curves):
        places = range(len(panel.ticks)) if chart.bars else panel.ticks
        ticks = [f"{_quote(label)} {place}" for place, label in zip(places, panel.ticks.values())]
        clauses = [_plot_clause(chart, curve, index + i, terminal)
                   for i, curve in enumerate(panel.curves)]
        index += len(clauses)
        title = [chart.y_title if terminal else chart.title, panel.title,
                 "(* oversubscribed)" if panel.oversubscribed else ""]
        lines += ["", f"set title {_quote('  '.join(filter(None, title)))}"]
        lines += [f"set xtics ({', '.join(ticks)})"] if ticks else []
        lines += ["set xrange [{:g}:{:g}]".format(*_x_range(chart, panel))] if ticks else []
        lines.append("plot " + ", \\\n     ".join(clauses))
    return lines


def write_gnuplot(chart: Chart, folder: Path) -> None:
    stem = f"fig{chart.id}"
    lines = [f"# In this folder, `gnuplot {stem}.gp` writes {stem}-gnuplot.pdf, a page a panel.",
             *(f"# {_quote(line)}" for line in [chart.subtitle, *chart.caption]), ""]
    if chart.curves():
        lines += ["set encoding utf8", "set terminal pdfcairo noenhanced size 7in,4in",
                  f"set output '{stem}-gnuplot.pdf'", *_commands(chart, terminal=False)]
    (folder / f"{stem}.gp").write_text("\n".join(lines) + "\n", encoding="utf-8")
    (folder / f"{stem}.dat").write_text(_data(chart), encoding="utf-8")


def terminal_plot(chart: Chart, folder: Path, columns: int) -> str:
    """Reads the .dat file that write_gnuplot left in the folder."""
    drawing = ""
    if not shutil.which("gnuplot"):
        drawing = "(Drawing in the terminal needs gnuplot.)"
    elif chart.curves():
        script = ["set encoding utf8", f"set terminal dumb noenhanced nofeed size {columns},26",
                  *_commands(chart, terminal=True)]
        result = subprocess.run(["gnuplot", "--default-settings"], input="\n".join(script) + "\n",
                                cwd=folder, capture_output=True, encoding="utf-8", errors="replace")
        drawing = result.stdout if result.returncode == 0 else result.stderr
    lines = [line.rstrip() for line in drawing.split("\n") if line.strip()]
    return "\n".join([chart.title, chart.subtitle, *lines, *chart.caption, ""])
