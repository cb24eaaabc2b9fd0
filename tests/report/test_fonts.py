"""Names in other scripts, in pictures."""

import io

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from helpers import run
from matplotlib import font_manager
from matplotlib.image import imread

from amsim.report import fonts

NAME = "ኢትዮጵያ"


def write_font(path):
    """A font whose only letters are the name's, each a solid block."""
    pen, builder = TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((0, 0))
    for corner in ((0, 900), (1000, 900), (1000, 0)):
        pen.lineTo(corner)
    pen.closePath()
    builder.setupGlyphOrder([".notdef", "block"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, NAME), "block"))
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "block": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (1000, 0), "block": (1000, 0)})
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": "Blocks", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("plot", ["sam", "costs"])  # the name is in a legend, and on an axis
@pytest.mark.slow
def test_an_installed_font_is_used_and_the_lack_of_one_is_said(monkeypatch, caplog, tmp_path, plot):
    results = run({"name": NAME}, "alt1.toml", children=200)

    def ink(installed):
        fonts._families_for.cache_clear()
        caplog.clear()
        monkeypatch.setattr(font_manager, "findSystemFonts", lambda: installed)
        results.plot(plot).savefig(picture := io.BytesIO(), format="png")
        return (imread(io.BytesIO(picture.getvalue()))[..., :3].max(axis=-1) < 0.05).sum()

    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    boxes = ink([])
    assert caplog.text.count("No installed font has the letters") == 1
    assert ink([write_font(tmp_path / "blocks.ttf")]) > boxes + 200 and "No installed font" not in caplog.text
    fonts._families_for.cache_clear()
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    assert results.report() and "No installed font" not in caplog.text
