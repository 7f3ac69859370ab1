import pytest

from tests.app.helpers import button, opened, texts
from tests.jobs.helpers import recorded
from tests.support import mill, mill_plan


@pytest.mark.parametrize(
    ("harm", "page", "said"),
    [
        ("runs SET outcome = '[1]'", "history", "its record cannot be read"),
        ("runs SET settings = '{}'", "home", "its record cannot be read"),
        ("runs SET settings = '{', status = 'running'", "solve", "its record cannot be read"),
        ("plans SET content = '{'", "plan", "its plan cannot be read"),
        ("instances SET content = '{}'", "instance", 'The instance "Harmed" is unreadable'),
    ],
)
def test_a_damaged_row_is_named_and_can_be_deleted(store, harm, page, said):
    harmed = recorded(store, mill(name="Harmed"), mill_plan(20))
    sound = recorded(store, mill(name="Sound"), mill_plan(20))
    with store.transaction() as db:
        db.execute(f"UPDATE {harm} WHERE rowid = 1")
    app = opened(page, run=sound if page in ("history", "home") else harmed)
    assert said in texts(app.text)
    assert not button(app, "Yes, delete it").click().run().exception
    assert not app.error
    assert [run.id for run in store.recent_runs()] == [sound]
    assert store.instance(store.add_instance(mill(name="Harmed"))) == mill(name="Harmed")
