from playwright.sync_api import expect

from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.plan_as_run import keep_plan
from tests.browser.steps import drop, fill, loaded, press, saved, settle, visit_page
from tests.support import mill, mill_plan

COUNT_CLICKS = "window.clicks = 0; addEventListener('click', e => clicks += e.isTrusted, true)"


def test_from_new_readings_to_todays_run_sheets_in_five_clicks(page, server, tmp_path):
    site = {"demand": {"A": [10] * 3}, "initial_stock": {"A": 18}, "tanks": {"A": 40}}
    instance = mill(name="Feed round", periods=3, customer=site, first_day="2027-03-01")
    keep_plan(server.store, instance, mill_plan(None, 12), make_settings(), [])
    (sheet := tmp_path / "dips.csv").write_text("Farm;Level (%)\nMILL;5\n")
    page.goto(server.url)
    expect(loaded(page)).to_contain_text("Feed round")
    page.evaluate(COUNT_CLICKS)

    press(page, "Next day")
    with page.expect_file_chooser() as chooser:
        page.get_by_test_id("stFileUploaderDropzone").locator("button").click()
    chooser.value.set_files(sheet)
    expect(page.get_by_text("Mill has 2, which is 6 less than expected.")).to_be_visible()
    press(page, "Plan again")
    expect(page.get_by_text("What changed: 1 stop on the first day")).to_be_visible()
    printed = saved(page, "run sheet to print", tmp_path).read_text()

    assert 3 < page.evaluate("clicks") <= 5
    assert "Tue 2 March" in printed
    assert server.store.plan(server.store.recent_runs(1)[0].id) == mill_plan(48)  # a full tank


def test_the_new_plan_opens_on_its_run_sheets_whichever_tab_was_open(page, server):
    instance = mill(name="Tab round", customer={"initial_stock": {"A": 10}})
    keep_plan(server.store, instance, mill_plan(None, 10), make_settings(), [])
    page.goto(f"{server.url}/plan?run={server.store.recent_runs(1)[0].id}")
    expect(page.get_by_role("tab", name="Routes", selected=True)).to_be_visible()
    settle(page)
    press(page, "Next day")
    press(page, "Plan again")
    expect(page.get_by_role("tab", name="Run sheets", selected=True)).to_be_visible()


def test_next_day_asks_whether_a_day_off_comes_back(page, server):
    site = {"demand": {"A": [1] * 7}, "initial_stock": {"A": 50}}
    week = mill(periods=7, customer=site, vehicle={"unavailable": [1]}, first_day="2027-03-02")
    keep_plan(server.store, week, mill_plan(), make_settings(), [])
    page.goto(f"{server.url}/plan?run={server.store.recent_runs(1)[0].id}&view=next-day")
    expect(page.get_by_role("checkbox", name="Off the road on Tue")).not_to_be_checked()
    page.get_by_text("Off the road on Tue").click()
    settle(page)
    press(page, "Plan again")
    expect(page.get_by_role("tab", name="Run sheets", selected=True)).to_be_visible()
    later = server.store.instance(server.store.recent_runs(1)[0].instance_id)
    assert later.vehicles[0].unavailable == (7,)


def test_familiar_headings_need_no_answers(page, server, tmp_path):
    def bring(name, use):
        rows = f"Yard,x,y,Daily use,Paint\nDepot,0,0,0,red\nMill,3,4,{use},blue\n"
        (sheet := tmp_path / name).write_text(rows)
        visit_page(page, "Import")
        drop(page, sheet)

    page.goto(server.url)
    bring("week 9.csv", 10)
    fill(page, "Capacity", 123)
    settle(page)
    fill(page, "Periods to plan", 4)
    expect(page.get_by_text("Ready: 1 customer, 4 periods")).to_be_visible()
    press(page, "Load this instance")
    expect(loaded(page)).to_contain_text("week 9")

    page.goto(server.url)
    bring("week 10.csv", 12)
    expect(page.get_by_text("Your choices for week 9.csv")).to_be_visible()
    expect(page.get_by_text("Ready: 1 customer, 4 periods")).to_be_visible()
    expect(page.get_by_role("spinbutton", name="Capacity")).to_have_value("123")
    fill(page, "Periods to plan", 5)
    expect(page.get_by_text("Ready: 1 customer, 5 periods")).to_be_visible()
    press(page, "Forget them")
    press(page, "Yes, forget them")
    expect(page.get_by_text("Still needed")).to_be_visible()
