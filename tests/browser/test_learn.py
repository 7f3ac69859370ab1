import re

from playwright.sync_api import expect

from mmirp_core.solvers.maga.checkpoint import Checkpoint
from mmirp_core.store.plan_records import PlanRecords
from tests.browser.steps import metric, press, visit_page


def test_a_lesson_from_its_link_to_the_replay(page, server):
    def tab(name):
        page.locator(".st-key-learn_tab").get_by_text(name).click()

    page.goto(f"{server.url}/learn?customers=8&instance_seed=2&generations=8&population=10")
    press(page, "Link to hand out")
    link = page.get_by_test_id("stCode")
    expect(link).to_contain_text(f"{server.url}/learn?tab=race&customers=8")
    page.keyboard.press("Escape")
    assert server.store.count_runs() == 0
    press(page, "Fixed against adaptive")
    expect(page.locator(".st-key-standings").get_by_text("Finished")).to_have_count(2)
    for clock in ("generation", "seconds"):
        expect(page.locator(f".st-key-overlay_{clock}")).to_contain_text("fixed rates")
    page.set_viewport_size({"width": 1280, "height": 800})
    page.reload()
    expect(page.locator(".st-key-standings")).to_contain_text("adaptive rates")
    press(page, "Test in a study")
    handed = page.get_by_role("textbox", name="Settings to compare")
    expect(handed).to_have_value(re.compile("^fixed rates: .*adaptation=off\nadaptive rates: "))
    visit_page(page, "Solve")
    expect(page.get_by_role("combobox", name="Method")).to_have_value("MAGA (the paper)")
    boxes = page.get_by_role("combobox")
    assert boxes.evaluate_all("all => all.every(box => box.scrollWidth <= box.clientWidth)")
    visit_page(page, "Learn")

    tab("Replay")
    points = server.store.points(server.store.recent_runs(1)[0].id)
    expect(metric(page, "Best cost")).to_have_text(f"{points[0].best:,.2f}")
    page.get_by_role("slider").press("End")
    expect(metric(page, "Best cost")).to_have_text(f"{points[-1].best:,.2f}")
    assert points[-1].best < points[0].best

    tab("Chromosome")
    for cell in ("C1, 1", "C1, 2", "C1, 4", "C2, 2", "C2, 4", "C3, 4", "C4, 3", "C4, 4"):
        page.get_by_role("button", name=re.compile(f"^{cell}:")).click()
    expect(page.get_by_text("That is the optimum")).to_be_visible()
    expect(page.locator(".st-key-conditions")).to_contain_text("C1 runs out in period 1")
    expect(page.locator(".st-key-quantities .lit")).to_have_text("8925 · 32")  # the paper's figures

    tab("Generation")
    expect(page.locator(".st-key-wheel")).to_contain_text("#6")
    press(page, "Next")
    expect(page.locator(".st-key-traced .lit")).to_have_count(2 * 4 * 4)


def test_a_run_is_stepped_steered_and_reloaded_and_a_member_is_clicked(page, server):
    page.goto(f"{server.url}/learn?tab=steer&customers=6&generations=6&population=4")
    press(page, "Start paused")
    expect(page.get_by_text("Its clock has stopped")).to_be_visible()
    bar = page.locator(".st-key-steering")
    bar.get_by_role("button", name="Steer").click()
    page.locator(".st-key-steer_mutation_rate input").fill("0.9")
    press(page, "Apply")
    expect(page.get_by_text("from the next generation: mutation rate 0.9")).to_be_visible()
    page.keyboard.press("Escape")
    bar.get_by_role("button", name=re.compile("Step$")).click()
    expect(metric(page, "Generation")).to_have_text("1")
    page.reload()
    expect(page.locator(".st-key-live_rates")).to_contain_text("Steered")

    run = server.store.recent_runs(1)[0]
    dearest = PlanRecords(server.store, run.id).read(Checkpoint).members[-1].number
    members = page.locator(".st-key-members")
    members.scroll_into_view_if_needed()
    label = members.get_by_text(f"#{dearest}", exact=True).bounding_box()
    page.mouse.click(label["x"] + label["width"] / 2, label["y"] - 20)  # on its bar
    expect(page.locator(".st-key-member_matrix")).to_contain_text(f"Member #{dearest},")
    press(page, "Stop")
    press(page, "Repeat step by step")
    press(page, "Go on")
    expect(page.get_by_text("generation limit was reached")).to_be_visible()
