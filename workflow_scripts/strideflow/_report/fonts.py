"""Keep names in any script legible in a PNG. An SVG leaves its text to the viewer's fonts."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

USUAL_FONT = "DejaVu Sans"


def _system_fonts() -> Iterator[FT2Font]:
    """Matplotlib's own list would miss a font that was installed after it."""
    for path in sorted(font_manager.findSystemFonts()):
        with suppress(RuntimeError, OSError):
            font = font_manager.get_font(path)
            # A font of last resort has a box for every character.
            if font.scalable and "lastresort" not in font.family_name.lower().replace(" ", ""):
                yield font


@cache
def _family_for(character: str) -> str | None:
    usual = font_manager.get_font(font_manager.findfont(USUAL_FONT))
    if character.isascii() or usual.get_char_index(ord(character)):
        return USUAL_FONT
    for font in _system_fonts():
        if font.get_char_index(ord(character)):
            font_manager.fontManager.addfont(str(font.fname))
            return str(font.family_name)
    return None


def _drawable(text: str) -> str:
    return "".join(each if _family_for(each) else f"[{ord(each):X}]" for each in text)


def make_drawable(figure: Figure) -> bool:
    """Borrow characters from installed fonts, or else spell their code points. Says if it did."""
    characters = {each for text in figure.findobj(Text) for each in text.get_text()}
    families = set(map(_family_for, characters)) - {USUAL_FONT}
    if not families:
        return False
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        labels = [label.get_text() for label in axis.get_ticklabels()]
        # Ticks get their text anew at each drawing.
        if labels != list(map(_drawable, labels)):
            axis.set_ticks(axis.get_ticklocs(), list(map(_drawable, labels)))
    for text in figure.findobj(Text):
        text.set_text(_drawable(text.get_text()))
        text.set_fontfamily([USUAL_FONT, *sorted(filter(None, families))])
    return True
