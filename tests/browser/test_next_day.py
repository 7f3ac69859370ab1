from playwright.sync_api import expect

from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.plan_as_run import keep_plan
from tests.browser.steps import drop, fill, loaded, press, saved, settle, visit_page
from tests.support import mill, mill_plan

COUNT_CLICKS = "window.clicks = 0; addEventListener('click', e => clicks += e.isTrusted, true)"


def click_first_row(page, grid, share_of_width):
    expect(grid.get_by_test_id("glide-cell-3-0")).to_be_attached()
    settle(page)
    box = grid.bounding_box()
    page.mouse.move(box["x"] + box["width"] * share_of_width, box["y"] + 50, steps=3)
    page.wait_for_timeout(200)  # a cell takes a click only once it has seen the pointer
    page.mouse.down()
    page.mouse.up()


def type_in_last_column(page, grid, number):
    click_first_row(page, grid, 7 / 8)
    expect(grid.get_by_test_id("glide-cell-3-0")).to_have_attribute("aria-selected", "true")
    page.keyboard.press("Enter")
    page.locator("#portal input").fill(str(number))
    page.keyboard.press("Enter")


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
        page.get_by_test_id("stFileUploaderDropzone").last.locator("button").click()
    chooser.value.set_files(sheet)
    expect(page.get_by_text("Mill has 2, which is 6 less than expected.")).to_be_visible()
    press(page, "Plan again")
    expect(page.get_by_text("What changed: 1 stop on the first day")).to_be_visible()
    printed = saved(page, "run sheet to print", tmp_path).read_text()

    assert 3 < page.evaluate("clicks") <= 5
    assert "Tue 2 March" in printed
    assert server.store.plan(server.store.recent_runs(1)[0].id) == mill_plan(48)  # a full tank


def test_what_is_entered_survives_a_reload_and_reaches_the_firms_weeks(page, server):
    site = {"demand": {"A": [10] * 3}, "initial_stock": {"A": 25}, "tanks": {"A": 60}}
    instance = mill(name="Own round", periods=3, customer=site, first_day="2027-03-01")
    run = keep_plan(server.store, instance, mill_plan(30), make_settings(), [])
    page.goto(f"{server.url}/plan?run={run.id}&view=next-day")
    stops, tanks = (page.get_by_test_id("stDataFrame").nth(n) for n in (0, 1))
    for expected in ("15", "45"):  # unticked, and ticked again
        click_first_row(page, stops, 1 / 8)
        expect(tanks.get_by_test_id("glide-cell-2-0")).to_have_text(expected)
    type_in_last_column(page, stops, 22)
    expect(tanks.get_by_test_id("glide-cell-2-0")).to_have_text("37")
    type_in_last_column(page, tanks, 36)
    expect(page.get_by_text("1 reading for 1 tank")).to_be_visible()

    page.reload()
    expect(tanks.get_by_test_id("glide-cell-3-0")).to_have_text("36")
    tanks.hover()
    again = page.get_by_role("button", name="Plan again")
    toolbar = tanks.get_by_test_id("stElementToolbar").bounding_box()
    assert toolbar["y"] > again.bounding_box()["y"] + again.bounding_box()["height"]
    again.click()
    expect(page.get_by_role("tab", name="Run sheets", selected=True)).to_be_visible()
    visit_page(page, "History")
    expect(page.get_by_text("Tue 2 March: Own round")).to_be_visible()
    page.get_by_text("Weeks", exact=True).click()
    week = page.locator(".small-table tr").nth(1).locator("td")
    expect(week).to_have_text(
        ["Mon 1 March 2027", "1", "10", "0.455", "22", "0", "30", "22", "1", "1"]
    )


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


def test_a_lock_set_on_plan_lasts_two_mornings(page, server):
    site = {"demand": {"A": [10] * 4}, "initial_stock": {"A": 45}, "tanks": {"A": 60}}
    instance = mill(name="Promised", periods=4, customer=site, first_day="2027-03-01")
    run = keep_plan(server.store, instance, mill_plan(None, None, 7), make_settings(), [])
    page.goto(f"{server.url}/plan?run={run.id}")
    press(page, "Lock trips")
    page.get_by_role("combobox", name="Locked trips").click()
    page.get_by_role("option", name="Wed 3 March: V1").click()
    expect(page.get_by_role("button", name="1 locked")).to_be_visible()
    page.reload()
    for _ in range(2):
        press(page, "Next day")
        expect(page.get_by_role("heading", name="What was delivered")).to_be_visible()
        press(page, "Plan again")
        expect(page.get_by_role("tab", name="Run sheets", selected=True)).to_be_visible()
        expect(page.get_by_text("Locked: Wed 3 March: V1.")).to_be_visible()
    assert server.store.plan(server.store.recent_runs(1)[0].id).routes[0] == mill_plan(7).routes[0]
