"""Users' text in a picture: fonts that have its characters, its width, and what cannot be drawn."""

import contextlib
import re
import textwrap
import unicodedata
from typing import Any, Iterable

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.textpath import text_to_path

from ..common.values import plural

_BASE = "DejaVu Sans"  # comes with matplotlib
_INDIC = range(0x900, 0xE00)
_MOST_NAMED = 4


def printable(text: str) -> str:
    """Without control codes and non-characters, which would make an SVG file invalid XML."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") or c in "\ufffe\uffff"
                   else c for c in text)


def literal(text: str) -> str:
    """For matplotlib, which reads what stands between dollar signs as mathematics."""
    return "\n".join(map(printable, text.split("\n"))).replace("$", r"\$")


def _covered(font: FT2Font, characters: set[str]) -> set[str]:
    return {c for c in characters if font.get_char_index(ord(c))}


def _is_truetype(font: FT2Font) -> bool:
    """Only a font with TrueType outlines has version 1 of this table."""
    table = font.get_sfnt_table("maxp")
    return table is not None and table["version"][0] == 1


def _installed(wanted: set[str]) -> Iterable[tuple[str, Any, bool, set[str]]]:
    """Asks the system, since matplotlib's own list is as old as its cache."""
    for path in sorted(font_manager.findSystemFonts()):
        with contextlib.suppress(OSError, RuntimeError):  # unreadable, or only bitmaps
            font = FT2Font(path)
            if covered := _covered(font, wanted):
                yield path, font_manager.ttfFontProperty(font), _is_truetype(font), covered


def settings_for(text: str) -> dict[str, object]:
    """matplotlib's settings, with installed fonts to fall back on for what the usual one lacks."""
    wanted = {c for c in printable(text) if not c.isascii()}
    wanted -= _covered(font_manager.get_font(font_manager.findfont(_BASE)), wanted)
    offers = list(_installed(wanted)) if wanted else []
    families, all_truetype = ["sans-serif"], True
    while offers := [offer for offer in offers if offer[3] & wanted]:
        path, entry, truetype, covered = max(offers, key=lambda offer: (
            len(offer[3] & wanted), offer[2], offer[1].style == "normal", offer[1].weight == 400))
        font_manager.fontManager.addfont(path)
        families.append(entry.name)
        all_truetype &= truetype
        wanted -= covered
    # Publishers refuse Type 3 fonts, but Type 42 can hold only TrueType outlines.
    return {"font.family": families, "font.sans-serif": [_BASE, "Verdana"],
            "pdf.fonttype": 42 if all_truetype else 3}


def width(text: str, size: float) -> float:
    """In inches, at a size in points."""
    font = font_manager.FontProperties(size=size)
    return max(text_to_path.get_text_width_height_descent(printable(line), font, False)[0]
               for line in text.split("\n")) / 72


def wrap(text: str, size: float, room: float) -> list[str]:
    lines, columns = [text], len(text)
    while columns > 1 and (widest := width("\n".join(lines), size)) > room:
        columns = max(1, min(columns - 1, int(columns * room / widest) + 2))
        lines = textwrap.wrap(text, columns)
    return lines


def shorten(text: str, size: float, room: float) -> str:
    """Cuts the middle, as the names of variants and of builds differ at their ends."""
    shown, kept = text, len(text)
    while kept > 2 and (now := width(shown, size)) > room:
        kept = max(2, min(kept - 1, int(kept * room / now)))
        shown = text[:kept - kept // 2] + "…" + text[-(kept // 2):]
    return shown


def missing_from(warnings: Iterable[str]) -> str:
    """The characters that matplotlib, as it drew, said it had no glyph for."""
    return "".join(sorted({chr(int(found[1])) for warning in warnings
                           if (found := re.match(r"Glyph (\d+) .*missing", warning))}))


def faults(text: str, missing: str) -> list[str]:
    """What is wrong with the text as drawn, in sentences."""
    lines = []
    if missing:
        names = [f"U+{ord(c):04X} {unicodedata.name(c, '')}".removesuffix(f"-{ord(c):04X}").strip()
                 for c in missing[:_MOST_NAMED]]
        more = f" and {plural(len(missing) - len(names), 'other')}" * (len(missing) > len(names))
        lines.append(f"No font was found for {', '.join(names)}{more}, so the pictures lack that. "
                     "Install one (fonts-noto-core and fonts-noto-cjk cover most scripts, with "
                     "matplotlib 3.6 or later), then use --redraw.")
    if any(unicodedata.bidirectional(c) in ("R", "AL") or ord(c) in _INDIC for c in text):
        lines.append("matplotlib's PNG and PDF may show right-to-left and Indic text unjoined or "
                     "out of order. The SVG, the report and gnuplot's PDF do not.")
    return lines
