import os
import re
import sys
import time
import warnings
from functools import partial

import matplotlib as mpl
import matplotlib.figure
import pytest
from PIL import Image
from pypdf import PdfReader

from calibreport import InputError
from calibreport.report import Figure, Report, Section, workers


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


@pytest.mark.skipif(sys.platform != "linux", reason="forks on Linux only")
class TestWorkers:
    @pytest.fixture
    def in_worker(self, monkeypatch, tmp_path):
        """Runs tasks, making sure that a worker is the first to take one."""
        monkeypatch.setattr(workers, "_worker_count", lambda tasks: 1)

        def run(first):
            def marked():
                (tmp_path / "taken").touch()
                return first()

            with workers.shared([marked, *(partial(int, number) for number in range(1, 5))]) as finish:
                while not (tmp_path / "taken").exists():
                    time.sleep(0.01)
                return finish()

        return run

    def test_results_come_in_order(self, in_worker):
        process, *rest = in_worker(os.getpid)
        assert rest == [1, 2, 3, 4]
        assert process != os.getpid()
        with pytest.raises(ProcessLookupError):
            os.kill(process, 0)

    def test_errors_and_warnings_reach_the_caller(self, in_worker, tmp_path):
        with pytest.raises(ZeroDivisionError):
            in_worker(lambda: 1 / 0)
        (tmp_path / "taken").unlink()
        with pytest.warns(UserWarning, match="odd"):
            in_worker(lambda: warnings.warn("odd", stacklevel=1))

    def test_a_dead_workers_tasks_are_done_again(self, in_worker):
        here = os.getpid()
        assert in_worker(lambda: 0 if os.getpid() == here else os._exit(1)) == [0, 1, 2, 3, 4]
