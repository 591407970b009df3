import re

import matplotlib as mpl
import matplotlib.figure
import pytest
from PIL import Image
from pypdf import PdfReader

from calibreport import InputError
from calibreport.report import Figure, Report, Section


@pytest.mark.parametrize(("width", "millimetres"), [("one-column", 85), ("two-column", 175), (2, 50.8)])
def test_pdf_has_the_journals_width_and_truetype_fonts(line, tmp_path, width, millimetres):
    Figure("f", line).save(tmp_path / "f.pdf", width=width)
    (page,) = PdfReader(tmp_path / "f.pdf").pages
    assert float(page.mediabox.width) * 25.4 / 72 == pytest.approx(millimetres)
    (font,) = page["/Resources"]["/Font"].values()
    assert "/FontFile2" in font["/DescendantFonts"][0]["/FontDescriptor"]


@pytest.mark.parametrize(("suffix", "kind"), [("png", "PNG"), ("tif", "TIFF"), ("TIFF", "TIFF")])
def test_pixels_follow_the_resolution(line, tmp_path, suffix, kind):
    Figure("f", line, width=3, height=2).save(tmp_path / f"f.{suffix}", dpi=200)
    with Image.open(tmp_path / f"f.{suffix}") as image:
        assert (image.format, image.size, image.mode) == (kind, (600, 400), "RGB")
        assert image.info["dpi"] == pytest.approx((200, 200), abs=0.01)


def test_svg_ignores_the_users_style_and_leaves_it_alone(line, tmp_path):
    Figure("f", line).save(tmp_path / "a.svg")
    with mpl.rc_context({"font.size": 30, "savefig.bbox": "tight", "svg.fonttype": "none"}):
        before = dict(dict.items(mpl.rcParams))
        Figure("f", line).save(tmp_path / "b.svg")
        assert dict(dict.items(mpl.rcParams)) == before
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


def test_a_figure_is_drawn_once_for_each_width(tmp_path):
    widths = []
    figure = Figure("f", lambda figure: widths.append(round(figure.get_figwidth(), 2)))
    report = Report("T", [Section("a", figures=[figure])])
    report.save(tmp_path, format="html,qmd", figure_format="svg,pdf,png,tiff", dpi=50)
    report.save(tmp_path, format="html", figure_format="svg,pdf", figure_width="one-column")
    assert widths == [6.5, 3.35]


def test_a_finished_figure_is_saved_as_it_now_is_and_keeps_its_size(line, tmp_path):
    own = matplotlib.figure.Figure(figsize=(5, 3), layout="constrained")
    line(own)
    figure = Figure.from_matplotlib("f", own)
    figure.save(tmp_path / "f.svg", width=4)
    own.suptitle("Added later")
    figure.save(tmp_path / "f.svg", width=4)
    svg = (tmp_path / "f.svg").read_text()
    assert "Added later" in svg
    assert re.search('width="(.*?)"', svg)[1] == "288pt"
    assert list(own.get_size_inches()) == [5, 3]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Figure("../f", print), "cannot name a figure"),
        (lambda: Figure("f", matplotlib.figure.Figure()), "from_matplotlib"),
        (lambda: Figure("f", print, width=0), "in inches"),
        (lambda: Figure("f", print).save("f.jpg"), "svg"),
        (lambda: Figure("f", print).save("f.svg", width="half"), "one-column"),
    ],
)
def test_bad_figures_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
