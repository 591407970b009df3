import io

import numpy as np
import pytest
from browser import chromium, needs_chromium
from PIL import Image

import calibreport as cr
from calibreport.examples import example_settings

pytestmark = needs_chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    out = tmp_path_factory.mktemp("demo")
    cr.validate(settings=example_settings("gbsg")).report().save(out, format="html")
    return out


@pytest.mark.parametrize("width", [1280, 360])
def test_the_demo_stands_alone_shows_every_figure_and_resolves_every_link(browser, demo, width):
    browser.open(demo / "report.html", width)
    assert browser.faults() == []
    shown = browser.evaluate("[...document.images].map(image => image.closest('figure').id)")
    assert sorted(shown) == sorted(f"fig-{path.stem}" for path in (demo / "figures").iterdir())
    assert len(shown) >= 8
    assert (demo / "report.html").stat().st_size < 3e6


def test_no_table_needs_scrolling_on_a_desktop(browser, demo):
    browser.open(demo / "report.html")
    hidden = browser.evaluate(
        "[...document.querySelectorAll('.scroll')].map(e => e.scrollWidth - e.clientWidth)"
    )
    assert set(hidden) == {0}


def test_an_embedded_figure_looks_as_its_file_does(browser, demo, tmp_path):
    browser.open(demo / "report.html")
    embedded = browser.evaluate("document.querySelector('#fig-over-time img').src")
    pictures = []
    for address in (embedded, (demo / "figures/over-time.svg").as_uri()):
        (tmp_path / "one.html").write_text(f'<img src="{address}">')
        browser.open(tmp_path / "one.html", 700)
        pictures.append(np.asarray(Image.open(io.BytesIO(browser.screenshot())).convert("L"), dtype=float))
    assert (pictures[1] < 128).sum() > 3000
    assert (abs(pictures[0] - pictures[1]) > 100).sum() == 0


def test_each_kind_of_fault_is_seen(browser, tmp_path):
    page = '<p id="p" style="width:200em"><img src="f.png"><a id="p" href="#x">x</a><a href="y.html">y</a>'
    (tmp_path / "bad.html").write_text(page)
    browser.open(tmp_path / "bad.html")
    assert browser.faults() == [
        "the image in p does not show",
        "the image in p has no alt text",
        "the link to #x leads nowhere",
        "two elements are named p",
        "the page is wider than the screen",
        f"it loads {(tmp_path / 'f.png').resolve().as_uri()}",
        f"{(tmp_path / 'y.html').resolve()} is missing",
    ]
