"""An instance is listed from the moment it is saved, and can be deleted."""

from mmirp_app.ui.common import state
from mmirp_core.io.sheets.write.editing import draft_json, draft_of
from tests.app.helpers import button, missing, opened, shown, texts
from tests.jobs.helpers import recorded
from tests.support import mill

INSTANCES = {"history_list": "Instances"}


def carried_on_to(key):
    return button(opened("home"), "Carry on with my latest work").click().run().query_params[key]


def test_home_opens_what_was_saved_or_solved_last(store):
    recorded(store, mill(name="Round"))
    newer = store.save_instance(mill(name="Round", customer={"x": 9}))
    opened("instance", instance="teaching-example")  # looking at a sample is no work
    assert not missing(opened("home"), "Not solved yet", "Saved on")
    assert carried_on_to("instance") == newer
    run_id = recorded(store, mill(name="Round"))
    assert carried_on_to("run") == run_id


def test_a_generated_instance_is_listed_and_a_sample_that_was_looked_at_is_not(store):
    button(opened("instance", {"source": "Generate one"}), "Generate").click().run()
    store.add_instance(mill(name="From an earlier release"))
    page = shown(opened("history", INSTANCES).main)
    assert "2 instances" in page and "From an earlier release" in page
    assert page.count("Not solved yet") == 2 and page.count("Saved on") == 1
    assert state.samples()[state.FIRST_SAMPLE].name not in page


def test_deleting_asks_first_and_says_what_goes(store):
    run = store.run(recorded(store, mill()))
    app = opened("history", INSTANCES, run=run.id)
    button(app, "Delete").click().run()
    assert "with **1 run** and any unsaved edits" in texts(app.markdown)
    assert store.run(run.id)


def test_a_sample_with_unsaved_edits_is_listed(store):
    sample = state.samples()[state.FIRST_SAMPLE]
    (store.folder / "drafts").mkdir()
    draft = store.folder / "drafts" / f"{store.add_instance(sample)}.json"
    draft.write_bytes(draft_json(draft_of(sample)))
    assert not missing(opened("history", INSTANCES), sample.name, "Unsaved edits")
