import json
import re

from playwright.sync_api import expect

from tests.browser.steps import saved
from tests.support import document


def test_a_study_of_uploads_survives_a_reload(page, server, tmp_path):
    def upload(name, **changes):
        content = json.dumps(document(name=name, **changes)).encode()
        return {"name": "own.json", "mimeType": "application/json", "buffer": content}

    page.goto(f"{server.url}/experiments")
    expect(page.get_by_role("combobox", name="Study")).to_have_value(re.compile("96 instances"))
    page.get_by_text("New study").click()
    page.get_by_text("My own files").click()
    page.locator("input[type=file]").set_input_files(
        [upload("<b>a"), upload("b", vehicle={"capacity": 15})]
    )
    expect(page.get_by_text("2 instances, 16 runs")).to_be_visible()
    page.get_by_text("Sizes, methods and limits").click()
    for method, runs in [("Hybrid", 10), ("MAGA", 4), ("Exact", 2)]:
        page.get_by_role("button", name=method, exact=True).click()
        expect(page.get_by_text(f"2 instances, {runs} runs")).to_be_visible()
    page.get_by_role("button", name="Start").click()

    page.wait_for_url(re.compile(r"study=[0-9a-f]{12}"))
    page.reload()
    expect(page.get_by_text("Run on:")).to_be_visible()
    assert "<b>a,1,2,1,1,10," in saved(page, "CSV table", tmp_path).read_text(encoding="utf-8-sig")
