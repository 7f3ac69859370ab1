"""The sidebar, the links between pages that share an entry, and Home's latest work."""

import pytest

from mmirp_app.ui.common import state
from mmirp_app.ui.common.frame import ENTRIES, PAGES
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.plan_as_run import keep_plan
from tests.app.helpers import button, opened, texts
from tests.support import ROOT, mill, mill_plan


def test_ten_entries_lead_to_every_page():
    scripts = {f"pages/{path.name}" for path in (ROOT / "pages").glob("*.py")}
    assert {page.script for page in PAGES} == scripts | {"app.py"}
    assert len(ENTRIES) <= 10


@pytest.mark.parametrize(
    ("page", "row"),
    [
        ("spreadsheets", ["Instance", "Import", "Edit"]),
        ("compare", ["Scenarios", "Compare", "Sweeps"]),
    ],
)
def test_pages_of_one_entry_link_to_each_other_and_keep_the_instance(store, page, row):
    instance_id = store.add_instance(mill())
    links = [link.proto for link in opened(page, instance=instance_id).main.get("page_link")]
    assert [link.label for link in links] == row
    assert {link.query_string for link in links} == {f"instance={instance_id}"}


def test_a_demonstration_is_not_the_latest_work(store):
    def keep(name):
        keep_plan(store, mill(name=name), mill_plan(10, 10), make_settings(), [])
        return store.recent_runs(1)[0].id

    store.rename(keep("Shown"), state.DEMONSTRATION)
    assert button(opened("home"), "Carry on with my latest work").disabled
    keep("Mine")
    store.rename(keep("Shown again"), state.DEMONSTRATION)
    app = opened("home")
    assert "Mine" in texts(app.sidebar.text)
