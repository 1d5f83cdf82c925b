"""Drives the console in headless Chromium, against a server with keys."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest
from conftest import CLONE, KEY
from playwright.sync_api import expect, sync_playwright

COFFEE = (CLONE / "examples/data/coffee.csv").read_text()
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("MERGERLAB_TEST_CHROMIUM") or shutil.which("chromium")
    assert program, "put chromium on the PATH, or set MERGERLAB_TEST_CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser, address):
    page, faults = browser.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog))
    page.on("console", lambda m: "Security Policy" in m.text and faults.append(m.text))
    own = (address, "data:", "blob:")
    page.on("request", lambda r: r.url.startswith(own) or faults.append(r.url))
    page.goto(address)
    expect(page.locator("#key-error")).to_have_text("This server needs an API key.")
    page.get_by_label("API key").fill(KEY)
    page.keyboard.press("Enter")
    expect(page.locator("#key-error")).to_be_hidden()
    yield page
    page.close()
    assert faults == []


def load(page, example):
    page.get_by_label("Example").select_option(example)
    with page.expect_response(f"**/examples/{example}"):
        page.get_by_role("button", name="Load").click()
    summary = (CLONE / f"examples/{example}.yaml").read_text().splitlines()[0][2:]
    expect(page.locator("#about")).to_contain_text(summary)


def run(page):
    page.get_by_role("button", name="Run").click()


def field(page, path):
    return page.locator(f"[data-path={json.dumps(path)}]")


def attach(page, contents):
    table = {"name": "mine.csv", "mimeType": "text/csv", "buffer": contents.encode()}
    page.get_by_label("Attach a file as products").set_input_files(table)
    expect(page.get_by_text("Edit mine.csv")).to_be_visible()


def finding(page):
    return page.frame_locator("#report").locator(".finding")


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("button", name=name, exact=True).click()
    return Path(started.value.path()).read_text()


def test_an_example_runs_and_its_report_outlasts_a_reload(page):
    run(page)
    expect(finding(page)).to_contain_text("their surplus falls 10.4%")
    assert page.frame_locator("#report").locator("img").first.evaluate("i => i.naturalWidth") > 0
    assert download(page, "products.csv").count("\n") == 31
    assert "their surplus falls 10.4%" in download(page, "report.html")
    page.reload()
    expect(finding(page)).to_contain_text("their surplus falls 10.4%")
    expect(page.locator("#jobs")).to_contain_text("platform.SimulateMerger succeeded")


def test_a_file_takes_options(page):
    load(page, "coffee")
    attach(page, COFFEE.replace(",", ":"))
    page.get_by_label("Field to add to products").select_option("separator")
    page.get_by_label("Add the field to products").click()
    field(page, "products.separator").fill("::")
    run(page)
    expect(field(page, "products.separator")).to_have_attribute("aria-invalid", "true")
    field(page, "products.separator").fill(":")
    run(page)
    expect(finding(page)).to_contain_text("Alba")


def test_an_attached_table_is_used_and_its_text_stays_text(page):
    markup = "<img src=x onerror=alert(1)>"
    load(page, "coffee")
    attach(page, COFFEE.replace("Alba beans", "=1+1").replace("Brio", markup))
    field(page, "mergers[0].firms").fill(f"Alba\n{markup}")
    run(page)
    expect(finding(page)).to_contain_text(f"Alba and {markup}")
    assert ",'=1+1," in download(page, "products.csv")
    field(page, "mergers[0].firms").fill(f"Alba\n{markup}!")
    run(page)
    expect(field(page, "mergers[0].firms")).to_have_accessible_description(re.compile("<img src"))


def test_errors_show_beside_their_fields(page):
    load(page, "coffee")
    attach(page, COFFEE.replace("8.40", "dear"))
    run(page)
    table = field(page, "products")
    expect(table).to_have_accessible_description(re.compile('line 2 of "mine.csv".*"dear" is not'))
    expect(table).to_be_focused()
    attach(page, COFFEE.replace("price", "cena"))
    run(page)
    expect(table).to_have_accessible_description(re.compile('has no column "price"'))
    attach(page, COFFEE)
    nesting = field(page, "sides[0].logit.nesting_parameter")
    for typed, cause in [("0,4", "is not a number"), ("1.5", "it is 1.5")]:
        nesting.fill(typed)
        run(page)
        expect(nesting).to_have_accessible_description(re.compile(cause))
        expect(nesting).to_have_attribute("aria-invalid", "true")
        expect(table).to_have_attribute("aria-invalid", "false")


def test_a_typing_error_outlasts_the_removal_of_another_item(page):
    load(page, "coffee")
    page.get_by_role("button", name="Add to efficiencies").click()
    saving = field(page, "efficiencies[0].cost_change")
    saving.clear()
    saving.press_sequentially("-0,1")
    page.get_by_role("button", name="Remove efficiencies[1]").click()
    run(page)
    expect(saving).to_have_value("-0,1")
    expect(saving).to_have_accessible_description(re.compile("is not a number"))


def test_a_job_shows_progress_and_is_cancelled_by_keyboard(page):
    load(page, "capital-search")
    field(page, "investment.max_capital").fill("80")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text("running")
    expect(page.locator("#phase")).to_contain_text(" of ")
    expect(page.get_by_role("progressbar")).to_be_visible()
    page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Cancel")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text("cancelled")


def test_fields_are_added_and_removed_on_a_narrow_screen(page):
    page.set_viewport_size({"width": 340, "height": 700})
    load(page, "coffee")
    page.get_by_role("button", name="Remove efficiencies", exact=True).click()
    page.get_by_label("Field to add to the request").select_option("seed")
    page.get_by_label("Add the field to the request").click()
    page.keyboard.type("12\n")
    expect(finding(page)).to_contain_text("Alba and Brio, over 2 markets, the average")
    expect(page.frame_locator("#report").locator("dl")).to_contain_text("Seed12")
    for frame in page.frames:
        assert frame.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_every_example_has_a_form_that_sends_it_unchanged(page, address):
    page.route("**/v1/operations", lambda route: route.abort())
    for name in page.locator("#example option").evaluate_all("all => all.map(o => o.value)"):
        load(page, name)
        with page.expect_request("**/v1/operations") as sent:
            run(page)
        example = page.request.get(f"{address}/console/examples/{name}").json()
        assert sent.value.post_data_json == {"request": example}
        expect(page.get_by_role("status")).to_contain_text("not submitted")


def test_the_reference_finds_a_field_and_opens_its_route(page):
    page.get_by_role("link", name="API reference").click()
    page.get_by_label("Find a route or a field").fill("unseen_changes")
    expect(page.get_by_role("status")).to_contain_text("1 of")
    page.get_by_text("POST /v1/dynamicmerger:estimateRadioGame").click()
    page.get_by_text("arrival_rates RadioArrivalRates").click()
    expect(page.get_by_text("A national owner's to buy.")).to_be_visible()
