from playwright.sync_api import expect

from tests.jobs.helpers import BRIEF, ended, recorded
from tests.support import mill, mill_plan


def test_name_export_delete_import_and_continue(page, server):
    store = server.store
    for n in range(9):
        recorded(store, mill(name=f"Other {n}"))
    run_id = recorded(store, mill(name="Mill"), mill_plan(10, 10), BRIEF)
    page.goto(f"{server.url}/history?run={run_id}")
    row, dialog = page.locator(f".st-key-run_{run_id}"), page.get_by_role("dialog")

    row.get_by_role("button", name="Details").click()
    expect(dialog).to_contain_text(store.run(run_id).product_version)
    dialog.get_by_role("textbox", name="Name").fill("**Twice** <b>")
    dialog.get_by_role("button", name="Save").click()
    expect(row).to_contain_text("**Twice** <b> · Mill")
    with page.expect_download() as download:
        page.get_by_role("button", name="Export workspace").click()

    page.get_by_role("button", name="Delete these").click()
    dialog.get_by_role("button", name="Delete 10 runs").click()
    expect(page.get_by_text("There is no run yet")).to_be_visible()
    expect(page.get_by_text("not stored here")).to_have_count(0)
    page.get_by_role("button", name="Import workspace").click()
    page.locator("input[type=file]").set_input_files(download.value.path())
    expect(page.get_by_text("Imported runs: 10")).to_be_visible()

    page.get_by_role("textbox", name="Search").fill("twice")
    page.keyboard.press("Enter")
    expect(page.get_by_text("1 run", exact=True)).to_be_visible()
    row.get_by_role("button", name="Continue").click()
    expect(page.get_by_role("heading", name="Solve")).to_be_visible()
    continued = ended(store, store.recent_runs(1)[0].id)
    assert continued.id in page.url
    assert store.start_plan(continued.id) == mill_plan(10, 10)
    assert (store.run(run_id).latest.best, continued.latest.best) == (20, 10)


def test_deleting_the_loaded_instance_takes_its_runs(page, server):
    run = server.store.run(recorded(server.store, mill(name="Doomed")))
    page.goto(f"{server.url}/history?run={run.id}")
    page.get_by_text("Instances", exact=True).click()
    row = page.locator(f".st-key-instance_{run.instance_id}")
    expect(row).to_contain_text("Last solved on")
    row.get_by_role("button", name="Delete").click()
    page.get_by_role("button", name="Delete this instance").click()
    expect(page.get_by_text("Doomed")).to_have_count(0)
    expect(page.get_by_text("not stored here")).to_have_count(0)
    assert (server.store.instance(run.instance_id), server.store.run(run.id)) == (None, None)
