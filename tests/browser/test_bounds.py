import json
import re

from playwright.sync_api import expect

from mmirp_core import generate
from tests.browser.steps import choose, fill, metric, press, saved


def test_a_quick_plan_its_saving_its_bound_and_the_exact_method(page, server, tmp_path):
    instance_id = server.store.add_instance(generate(60, 2, 8))  # too large to prove soon
    page.goto(f"{server.url}/solve?instance={instance_id}")
    choose(page, "Method", "Constructive")
    expect(page.get_by_text("stand-in for the paper's CHMPIRP")).to_be_visible()
    expect(page.get_by_role("spinbutton", name="Seed")).to_have_count(0)
    press(page, "Solve")
    press(page, "See the plan")
    details = page.locator(".st-key-quality_details")
    expect(page.locator(".st-key-saving")).to_contain_text(re.compile(r"saves|costs"))

    bound = page.locator(".st-key-bound")
    choose(page, "Time for the bound", "10 min")
    press(page, "Find a bound")
    expect(bound).to_contain_text(re.compile(r"At most [\d.]+% above the optimum"))
    page.reload()
    press(page, "Stop")
    expect(page.get_by_role("button", name="Tighten it")).to_be_visible()
    press(page, "Other formats")
    plan = json.loads(saved(page, "Plan as JSON", tmp_path).read_text())
    assert 0 < plan["lower_bound"] == server.store.bound(instance_id).value < plan["cost"]["total"]

    page.goto(f"{server.url}/solve?instance={server.store.add_instance(generate(40, 5, 5))}")
    choose(page, "Method", "Exact")
    assert b"ROWS" in saved(page, "Model as MPS", tmp_path).read_bytes()
    fill(page, "Time limit", 600)
    press(page, "Solve")
    expect(metric(page, "Lower bound")).to_have_text(re.compile(r"\d"))
    expect(page.get_by_text("above the optimum")).to_be_visible()
    expect(page.locator(".st-key-live_rates")).to_have_count(0)
    press(page, "Stop")
    press(page, "See the plan")
    press(page, "Details")
    expect(details).to_contain_text("from the exact method")
