"""A whole report, in headless Chromium with no network."""

import io
import re
import shutil

import numpy as np
import pytest
from exact_runs import poiseuille, renamed
from PIL import Image
from playwright.sync_api import sync_playwright

from hxflow.postproc.fields.rows import standard_rows
from hxflow.postproc.report.content import (
    Check,
    Headline,
    Listing,
    Report,
    Section,
    Table,
    Text,
    merged,
)
from hxflow.postproc.report.mesh_report import mesh_report
from hxflow.postproc.report.overview import overview
from hxflow.postproc.report.page import write_report
from hxflow.postproc.report.run_report import run_report

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)
NAME = "Příliš </script><script>document.title='x'</script> \"{{7*7}}\" $a_$ &amp;"

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH.")


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    """The page, with its errors and its requests. Its figures' files are gone by then."""
    folder = tmp_path_factory.mktemp("report")
    figures, run = folder / "figures", renamed(poiseuille(), xmax=NAME)
    inputs = [Text(NAME), Listing(NAME, NAME), Table([NAME], [[NAME]], NAME, [NAME])]
    parts = [
        Report(
            NAME, NAME, NAME, [Headline(NAME, NAME, NAME)], [Check(NAME, "caution", NAME, NAME)]
        ),
        overview(standard_rows(run), [run], figures),
        run_report(run, figures),
        mesh_report(run.mesh, figures),
        Report(sections=[Section("Inputs", inputs, folded=True)]),
    ]
    write_report(merged(parts), folder / "report.html")
    shutil.rmtree(figures)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_page(viewport={"width": 1100, "height": 900}, offline=True)
        errors, requests = [], []
        page.on("pageerror", errors.append)
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("request", lambda request: requests.append(request.url))
        page.goto((folder / "report.html").as_uri())
        yield page, errors, requests
        browser.close()


@pytest.fixture
def page(opened):
    page, errors, _ = opened
    yield page
    assert not errors


def drawn(canvas):
    """The view's pixels, once it has come to rest."""
    canvas.scroll_into_view_if_needed()
    canvas.evaluate(
        """async (canvas) => {
            const frame = () => new Promise(requestAnimationFrame);
            await frame();
            do await frame(); while (canvas.width !== 2 * canvas.clientWidth);
        }"""
    )
    return np.asarray(Image.open(io.BytesIO(canvas.screenshot())).convert("RGB")).astype(int)


def covered(pixels):
    return (np.abs(pixels - pixels[10, 10]).sum(axis=2) > 30).mean()


def test_it_is_one_file_with_every_picture_in_it(opened, page):
    assert [url for url in opened[2] if not url.startswith("data:")] == [page.url]
    widths = page.locator("img").evaluate_all("all => all.map(image => image.naturalWidth)")
    assert len(widths) >= 10
    assert min(widths) > 300


def test_it_opens_with_the_answer_and_the_verdict(page):
    assert "pressure drop of 0.600\u00a0Pa" in page.inner_text(".answer")
    assert page.inner_text(".verdict b") == "Use these results with care."
    assert (
        page.locator(".verdict").bounding_box()["y"] < page.locator("h2").first.bounding_box()["y"]
    )
    topics = page.locator(".checks th").all_inner_texts()
    assert topics == [NAME, "Convergence", "Balances", "Wall cells", "Mesh quality"]


def test_users_text_stays_text(page):
    assert page.title() == NAME
    for place in (
        "h1",
        ".subtitle",
        "dt",
        "dd b",
        "pre",
        "details th",
        "details td",
        "details .note",
    ):
        assert page.locator(place).first.text_content() == NAME
    drawn(page.locator("canvas").last)
    assert NAME in page.locator(".key button").all_inner_texts()


def test_the_mesh_turns_and_returns(page):
    figure = page.locator(".viewer").last
    canvas = figure.locator("canvas")
    before, box = drawn(canvas), canvas.bounding_box()
    assert 0.1 < covered(before) < 0.7
    page.mouse.move(box["x"] + 300, box["y"] + 200)
    page.mouse.down()
    page.mouse.move(box["x"] + 450, box["y"] + 200, steps=3)
    page.mouse.up()
    assert covered(drawn(canvas)) < 0.6 * covered(before)  # nearly end on
    figure.get_by_text("Reset view").click()
    assert np.array_equal(drawn(canvas), before)


def test_hiding_every_boundary_leaves_nothing(page):
    figure = page.locator(".viewer").last
    drawn(figure.locator("canvas"))
    hide_all = "all => all.forEach(button => button.click())"
    figure.locator(".key button").evaluate_all(hide_all)
    assert covered(drawn(figure.locator("canvas"))) < 0.001
    figure.locator(".key button").evaluate_all(hide_all)


def test_the_walls_can_be_coloured_by_each_field(page):
    figure = page.locator(".viewer").first
    by_yplus = drawn(figure.locator("canvas"))
    figure.locator("select").select_option("Temperature (°C)")
    assert np.abs(drawn(figure.locator("canvas")) - by_yplus).mean() > 2


def test_it_prints_with_folded_sections_open_and_nothing_cut_off(page):
    folded = "document.querySelector('details')"
    page.evaluate(f"addEventListener('beforeprint', () => window.unfolded = {folded}.open)")
    pdf = page.pdf(format="A4")
    assert page.evaluate("window.unfolded")
    assert not page.locator("details pre").is_visible()
    assert 3 <= len(re.findall(rb"/Type\s*/Page\b", pdf)) <= 8
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 688, "height": 900})  # A4, less the margins
    assert page.evaluate("document.documentElement.scrollWidth") <= 688
    assert not page.locator("nav").is_visible()
    page.emulate_media(media="screen")
    page.set_viewport_size({"width": 1100, "height": 900})
