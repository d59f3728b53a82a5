"""Draws a chart with matplotlib, as PDF, PNG and SVG."""

import math
import textwrap
import warnings
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from .chart import Chart, Curve, Mark, Panel

# The layout is in inches, and by hand: matplotlib's own takes longer than the drawing.
_LEFT, _GAP, _HEADER, _PANEL_HEIGHT, _BELOW_AXES, _CAPTION_LINE = 0.8, 0.2, 0.72, 3.0, 0.6, 0.15
_COLUMNS = 3
_MOST_TICKS = 10
_DASHES = ("-", "--", ":", "-.")
_HATCHES = ("", "////", "xxxx", "----")
_GREY = "#555555"

_STYLE = {
    "font.size": 9.5, "axes.spines.top": False, "axes.spines.right": False, "axes.axisbelow": True,
    "grid.color": "#e2e2e2", "legend.frameon": False, "legend.fontsize": 9, "savefig.dpi": 130,
    "legend.handlelength": 2.8,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.fonttype": "none", "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "svg.hashsalt": "vcas",  # with no dates, equal results give equal files
}
_NO_DATE = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


def _plain(text: str) -> str:
    return text.replace("$", r"\$")


def _heights(chart: Chart, marks: list[Mark]) -> tuple[list[float], list[list[float]]]:
    """Values, and how far their bars reach down and up."""
    ys = [mark.y.scaled(chart.y_scale) for mark in marks]
    return [y.value for y in ys], [[max(0, y.value - y.low) if y.bounded else 0 for y in ys],
                                   [max(0, y.high - y.value) if y.bounded else 0 for y in ys]]


def _draw_line(axes: Any, chart: Chart, curve: Curve) -> Any:
    style, xs = curve.style, [mark.x for mark in curve.marks]
    ys, (down, up) = _heights(chart, curve.marks)
    if chart.over_time:
        axes.fill_between(xs, [y - d for y, d in zip(ys, down)], [y + u for y, u in zip(ys, up)],
                          color=style.colour, alpha=0.12, linewidth=0)
    else:
        axes.errorbar(xs, ys, [down, up], fmt="none", ecolor=style.colour, elinewidth=0.8,
                      capsize=2, alpha=0.6)
    return axes.plot(xs, ys, color=style.colour, marker=style.marker, markersize=5.5, linewidth=1.5,
                     markevery=4 if chart.over_time else 1,
                     linestyle=_DASHES[(style.variant + style.hollow) % len(_DASHES)],
                     markerfacecolor="white" if style.hollow else style.colour)[0]


def _draw_bars(axes: Any, chart: Chart, panel: Panel, curve: Curve, limit: float) -> Any:
    xs = [chart.bar_centre(panel, curve, mark) for mark in curve.marks]
    ys, errors = _heights(chart, curve.marks)
    style = curve.style
    hatch = _HATCHES[style.variant % len(_HATCHES)]
    bars = axes.bar(xs, ys, chart.bar_width, edgecolor=style.colour, hatch=hatch, linewidth=1.1,
                    color="white" if style.hollow or hatch else style.colour)
    axes.errorbar(xs, ys, errors, fmt="none", ecolor="#777777", elinewidth=0.9, capsize=1.5)
    narrow = len(panel.ticks) * len(chart.curves()) > 12
    for x, y, up, mark in zip(xs, ys, errors[1], curve.marks):
        if mark.over_twin:
            axes.annotate(f"{mark.over_twin.value:.2f}", (x, min(y + up, limit)), xytext=(0, 4),
                          textcoords="offset points", ha="center", va="bottom", fontsize=7.5,
                          rotation=90 if narrow else 0,
                          bbox={"facecolor": "white", "linewidth": 0, "pad": 1})
    return bars[0]


def _y_limits(chart: Chart) -> tuple[float, float]:
    """From the means. The wide interval of a noisy point may run off the edge."""
    ys = [mark.y.scaled(chart.y_scale) for panel in chart.panels for curve in panel.curves
          for mark in curve.marks if mark.y.value > 0]
    top = max((y.value for y in ys), default=1)
    if chart.log_y:
        return min((y.value for y in ys), default=0.1) / (3 if chart.bars else 1.6), top * 1.9
    reach = min(max((y.high for y in ys if y.bounded), default=top), 1.2 * top)
    return 0, (1.14 if chart.bars else 1.06) * max(top, reach, 1 if chart.relative else 0)


def _shade_oversubscribed(axes: Any, chart: Chart, panel: Panel) -> None:
    xs: list[Any] = list(range(len(panel.ticks)) if chart.bars else panel.ticks)
    left, right = axes.get_xlim()
    edges = [left, *(math.sqrt(a * b) if chart.log_x else (a + b) / 2
                     for a, b in zip(xs, xs[1:])), right]
    for x, start, end in zip(panel.ticks, edges, edges[1:]):
        if x in panel.oversubscribed:
            axes.axvspan(start, end, color="#f1f1f1", linewidth=0, zorder=0, antialiased=False)
    axes.set_xlim(left, right)


def _label_x(axes: Any, chart: Chart, panel: Panel) -> None:
    if chart.bars:
        axes.set_xlim(-0.5, len(panel.ticks) - 0.5)
    if len({x for each in chart.panels for x in each.ticks}) == 1:
        # The subtitle gives the one x, so the axis is free to name the bars.
        axes.set_xticks([chart.bar_centre(panel, each, each.marks[0]) for each in panel.curves])
        axes.set_xticklabels([_plain(each.label[:16]) for each in panel.curves], fontsize=8,
                             rotation=25, ha="right", rotation_mode="anchor")
        return
    axes.set_xlabel(chart.x_title)
    if chart.bars:
        slant = {"rotation": 20} if len("".join(panel.ticks.values())) > 48 else {}
        axes.set_xticks(range(len(panel.ticks)), [*panel.ticks.values()], fontsize=8.5, **slant)
    elif panel.ticks:
        step = math.ceil(len(panel.ticks) / _MOST_TICKS)
        axes.set_xticks([*panel.ticks][::step], [*panel.ticks.values()][::step])


def _draw_panel(axes: Any, chart: Chart, panel: Panel) -> dict[str, Any]:
    bottom, top = _y_limits(chart)
    if chart.log_x:
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
    axes.set_ylim(bottom, top)
    if chart.log_y:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if top < 300 * bottom else (1,)))
        axes.yaxis.set_major_formatter(lambda y, _: f"{y:.10f}".rstrip("0").rstrip("."))
        axes.yaxis.set_minor_locator(NullLocator())
    handles = {curve.label: _draw_bars(axes, chart, panel, curve, top * 0.9) if chart.bars
               else _draw_line(axes, chart, curve) for curve in panel.curves}
    _label_x(axes, chart, panel)
    if chart.relative:
        axes.axhline(1, color=_GREY, linewidth=0.8, linestyle="--", zorder=0.9)
    _shade_oversubscribed(axes, chart, panel)
    axes.grid(axis="y")
    axes.set_title(panel.title, fontsize=9.5)
    return handles


def _compose(chart: Chart) -> Figure:
    curves, count = chart.curves(), max(1, len(chart.panels))
    columns = 2 if count == 4 else min(count, _COLUMNS)
    rows = math.ceil(count / columns)
    panel_width = 4.8 if columns == 1 else 4.2
    title_room = 0.22 if count > 1 else 0
    row_height = title_room + _PANEL_HEIGHT + _BELOW_AXES
    legend_left = _LEFT + columns * (panel_width + _GAP) - _GAP / 2
    width = legend_left + max([1.5] + [0.75 + 0.075 * len(curve.legend) for curve in curves])
    caption = [line for text in chart.caption for line in textwrap.wrap(text, int(width * 17))]
    height = _HEADER + rows * row_height + len(caption) * _CAPTION_LINE + 0.08

    figure = Figure(figsize=(width, height))
    inches = figure.dpi_scale_trans

    def write(y: float, text: str, **font: object) -> None:
        figure.text(0.15 / width, y / height, _plain(text), va="top", **font)

    write(height - 0.1, chart.title, fontsize=11.5, fontweight="bold")
    write(height - 0.35, chart.subtitle, color=_GREY, fontsize=9)
    write(len(caption) * _CAPTION_LINE + 0.08, "\n".join(caption), color=_GREY, fontsize=7.5,
          linespacing=1.35)
    handles: dict[str, Any] = {}
    for i, panel in enumerate(chart.panels if curves else []):
        left = _LEFT + i % columns * (panel_width + _GAP)
        bottom = height - _HEADER - (i // columns + 1) * row_height + _BELOW_AXES
        axes = figure.add_axes([left / width, bottom / height, panel_width / width,
                                _PANEL_HEIGHT / height])
        handles.update(_draw_panel(axes, chart, panel))
        if i % columns == 0:
            axes.set_ylabel(chart.y_title)
        else:
            axes.tick_params(labelleft=False)
    if curves:
        # Labels are set afterwards, because matplotlib drops one that starts with "_".
        legend = figure.legend([handles[curve.label] for curve in curves], ["."] * len(curves),
                               loc="upper left", borderaxespad=0, bbox_transform=inches,
                               bbox_to_anchor=(legend_left, height - _HEADER - title_room))
        for text, curve in zip(legend.get_texts(), curves):
            text.set_text(_plain(curve.legend))
    else:
        figure.text(0.5, 0.55, "Nothing was measured; see below.", ha="center", color=_GREY)
    return figure


def draw(chart: Chart, folder: Path) -> None:
    with matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        matplotlib.rcdefaults()  # a user's matplotlibrc could hand our text to TeX
        matplotlib.rcParams.update(_STYLE)
        figure = _compose(chart)
        for extension, metadata in _NO_DATE.items():
            figure.savefig(folder / f"fig{chart.id}.{extension}", metadata=metadata)
