"""Installed fonts for letters that Matplotlib's own lacks, such as Amharic's."""

import logging
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text


def _letters_of(path: str) -> set[int]:
    with suppress(OSError, RuntimeError):  # a font that FreeType cannot read
        return set(font_manager.get_font(path).get_charmap())
    return set()


@cache
def _families_for(letters: frozenset[int]) -> list[str]:
    """The system is asked, and not Matplotlib's list, which misses a font installed since that list was made."""
    families, missing = [], set(letters)
    for path in sorted(font_manager.findSystemFonts(), key=lambda path: ("Sans" not in path, len(path), path)):
        if missing and (found := missing & _letters_of(path)):
            with suppress(OSError, RuntimeError, NotImplementedError):  # the last is for a font of bitmaps
                font_manager.fontManager.addfont(path)
                families.append(font_manager.get_font(path).family_name)
                missing -= found
    if missing:
        logging.getLogger("amsim").warning(
            "No installed font has the letters %s, so pictures show boxes for them. Install one that does, such as "
            "Noto Sans for that script. report.html uses the browser's fonts.",
            "".join(map(chr, sorted(missing)[:12])),
        )
    return families


def add_fallback_fonts(figure: Figure) -> None:
    for text in figure.findobj(Text):
        if not text.get_text().isascii():
            letters = {ord(letter) for letter in text.get_text() if letter.isprintable()}
            missing = letters - _letters_of(font_manager.findfont(text.get_fontproperties()))
            if missing:
                text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *_families_for(frozenset(missing))])))
