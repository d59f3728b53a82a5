"""Draws one panel of a chart on matplotlib's axes."""

import math
from dataclasses import dataclass
from typing import Any

from matplotlib.colors import to_rgb
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from . import fonts
from .chart import Chart, Curve, Mark, Panel
from .style import DASHES

_HATCHES = ("", "/////", ".....", "xxxxx", "\\\\\\\\\\", "-----", "ooo", "|||||", "+++++", "***")
_VARIANT_HATCHES = ("", "////", "xxxx", "----")
_SLANT = 30  # degrees
_LONGEST_TICK = 1.1  # inches


@dataclass(frozen=True)
class Look:
    """How a panel is drawn for a screen, or for print."""

    width: float  # of the axes, roughly, in inches
    small_type: float  # in points
    pen: float  # the thickness of lines and the size of markers, relative to the screen's
    grey: bool  # every series must be told apart without its colour


def names_its_bars(chart: Chart) -> bool:
    """With one x, which the subtitle gives, the axis is free to name the series."""
    return len({x for panel in chart.panels for x in panel.ticks}) == 1


def _heights(chart: Chart, marks: list[Mark]) -> tuple[list[float], list[list[float]]]:
    """Values, and how far their bars reach down and up."""
    ys = [mark.y.scaled(chart.y_scale) for mark in marks]
    return [y.value for y in ys], [[max(0, y.value - y.low) if y.bounded else 0 for y in ys],
                                   [max(0, y.high - y.value) if y.bounded else 0 for y in ys]]


def _draw_line(axes: Any, chart: Chart, curve: Curve, look: Look) -> Any:
    style, xs = curve.style, [mark.x for mark in curve.marks]
    ys, (down, up) = _heights(chart, curve.marks)
    if chart.over_time:
        axes.fill_between(xs, [y - d for y, d in zip(ys, down)], [y + u for y, u in zip(ys, up)],
                          color=style.colour, alpha=0.12, linewidth=0)
    else:
        axes.errorbar(xs, ys, [down, up], fmt="none", ecolor=style.colour, alpha=0.6,
                      elinewidth=0.8 * look.pen, capthick=look.pen, capsize=2 * look.pen)
    dashes = chart.position(curve) if look.grey else style.variant + style.hollow
    outlined = look.grey and not style.hollow  # a light colour alone leaves the shape unclear
    return axes.plot(xs, ys, color=style.colour, linewidth=1.5 * look.pen,
                     dashes=DASHES[dashes % len(DASHES)], marker=style.marker,
                     markersize=2.5 + 3 * look.pen, markeredgewidth=0.45 if outlined else look.pen,
                     markeredgecolor="black" if outlined else style.colour,
                     markevery=4 if chart.over_time else 1,
                     markerfacecolor="white" if style.hollow else style.colour)[0]


def _tint(colour: str) -> tuple[float, ...]:
    """Of one lightness in grey: darker than a hollow bar, yet light enough for black hatching."""
    red, green, blue = rgb = to_rgb(colour)
    share = min(1, 0.3 / (1 - (0.299 * red + 0.587 * green + 0.114 * blue)))
    return tuple(1 - share * (1 - each) for each in rgb)


def _paint(chart: Chart, curve: Curve, look: Look) -> dict[str, Any]:
    style = curve.style
    if look.grey:
        return {"color": "white" if style.hollow else _tint(style.colour), "edgecolor": "black",
                "hatch": _HATCHES[chart.pattern(curve) % len(_HATCHES)], "linewidth": 0.5}
    hatch = _VARIANT_HATCHES[style.variant % len(_VARIANT_HATCHES)]
    return {"color": "white" if style.hollow or hatch else style.colour,
            "edgecolor": style.colour, "hatch": hatch, "linewidth": 1.1}


def _draw_bars(axes: Any, chart: Chart, panel: Panel, curve: Curve, look: Look) -> Any:
    xs = [chart.bar_centre(panel, curve, mark) for mark in curve.marks]
    ys, errors = _heights(chart, curve.marks)
    bars = axes.bar(xs, ys, chart.bar_width, **_paint(chart, curve, look))
    axes.errorbar(xs, ys, errors, fmt="none", ecolor="black" if look.grey else "#777777",
                  elinewidth=0.9 * look.pen, capthick=look.pen, capsize=1.5)
    size = look.small_type - (0 if look.grey else 1)
    narrow = look.width * chart.bar_width / len(panel.ticks) < fonts.width("0.00", size)
    limit = axes.get_ylim()[1] * (0.8 if narrow else 0.9)
    for x, y, up, mark in zip(xs, ys, errors[1], curve.marks):
        if mark.over_twin:
            axes.annotate(f"{mark.over_twin.value:.2f}", (x, min(y + up, max(y, limit))),
                          xytext=(0, 3 * look.pen), textcoords="offset points", ha="center",
                          va="bottom", fontsize=size, rotation=90 if narrow else 0,
                          bbox={"facecolor": "white", "linewidth": 0, "pad": 0.4})
    return bars[0]


def _shade_oversubscribed(axes: Any, chart: Chart, panel: Panel) -> None:
    xs: list[Any] = list(range(len(panel.ticks)) if chart.bars else panel.ticks)
    left, right = axes.get_xlim()
    edges = [left, *(math.sqrt(a * b) if chart.log_x else (a + b) / 2
                     for a, b in zip(xs, xs[1:])), right]
    for x, start, end in zip(panel.ticks, edges, edges[1:]):
        if x in panel.oversubscribed:
            axes.axvspan(start, end, color="#f1f1f1", linewidth=0, zorder=0, antialiased=False)
    axes.set_xlim(left, right)


def _label_bars(axes: Any, ticks: dict[float, str], pitch: float, look: Look) -> None:
    """`pitch` is the share of the axis that each label has."""
    labels = [fonts.shorten(label, look.small_type, _LONGEST_TICK) for label in ticks.values()]
    widths = [fonts.width(label, look.small_type) for label in labels]
    crowded = any((a + b) / 2 + 0.04 > pitch * look.width for a, b in zip(widths, widths[1:]))
    upright = pitch * look.width * math.sin(math.radians(_SLANT)) < look.small_type / 72
    slant = {"rotation": 90 if upright else _SLANT, "ha": "right", "rotation_mode": "anchor",
             "va": "center" if upright else "top"}
    axes.set_xticks([*ticks])
    axes.set_xticklabels(map(fonts.literal, labels), fontsize=look.small_type,
                         **(slant if crowded else {}))


def _label_numbers(axes: Any, chart: Chart, panel: Panel, look: Look) -> None:
    """From the right, leaving out each label that would touch its neighbour."""
    def along(x: float) -> float:
        return math.log(x) if chart.log_x else x

    left, right = map(along, axes.get_xlim())
    ticks, free = {}, math.inf
    for x, label in reversed(panel.ticks.items()):
        place = (along(float(x)) - left) / (right - left) * look.width
        half = fonts.width(label, look.small_type + 1) / 2
        if place + half < free:
            ticks[x], free = label, place - half - 0.03
    axes.set_xticks([*ticks])
    axes.set_xticklabels([*ticks.values()])


def _label_x(axes: Any, chart: Chart, panel: Panel, look: Look) -> None:
    if names_its_bars(chart):
        axes.set_xlim(-0.45, 0.45)
        _label_bars(axes, {chart.bar_centre(panel, each, each.marks[0]): each.legend
                           for each in panel.curves}, 0.8 / 0.9 / len(chart.curves()), look)
        return
    axes.set_xlabel(chart.x_title)
    if chart.bars:
        axes.set_xlim(-0.5, len(panel.ticks) - 0.5)
        _label_bars(axes, dict(enumerate(panel.ticks.values())), 1 / len(panel.ticks), look)
    elif panel.ticks and panel.curves:
        _label_numbers(axes, chart, panel, look)


def _scale(axes: Any, chart: Chart, look: Look) -> None:
    bottom, top = chart.y_range()
    if chart.log_x:
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
    axes.set_ylim(bottom, top)
    if chart.log_y:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if top < 300 * bottom else (1,),
                                                numticks=12))
        axes.yaxis.set_major_formatter(lambda y, _: f"{y:.10f}".rstrip("0").rstrip("."))
        axes.yaxis.set_minor_locator(NullLocator())
    else:
        axes.yaxis.set_major_locator(MaxNLocator(6 if look.grey else 8, steps=(1, 2, 5, 10)))


def draw_panel(axes: Any, chart: Chart, panel: Panel, look: Look) -> dict[str, Any]:
    """Returns what stands for each series in a legend."""
    _scale(axes, chart, look)
    handles = {curve.label: _draw_bars(axes, chart, panel, curve, look) if chart.bars
               else _draw_line(axes, chart, curve, look) for curve in panel.curves}
    _label_x(axes, chart, panel, look)
    if chart.relative:
        axes.axhline(1, color="#555555", linewidth=0.8 * look.pen, linestyle="--", zorder=0.9)
    _shade_oversubscribed(axes, chart, panel)
    axes.grid(axis="y")
    size = look.small_type + 1
    axes.set_title(fonts.literal("\n".join(fonts.wrap(panel.title, size, look.width))), size=size)
    return handles
