import pytest

from mmirp_core import Effort
from mmirp_core.jobs.queue import JobQueue
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.plan_as_run import keep_plan
from tests.app.helpers import button, missing, opened, type_into
from tests.planning.test_orders import firm, order, orders_of, plan_of


@pytest.fixture
def run_id(store, monkeypatch):
    def add(queue, key, job):
        if "quote" in str(key):
            job.call()

    monkeypatch.setattr(JobQueue, "add", add)
    monkeypatch.setattr(
        "mmirp_app.ui.common.open_plan.search_effort", lambda _: Effort.of(generations=2)
    )
    instance = firm(order(500, 1, 1), order(300, 5, 9))
    return keep_plan(store, instance, plan_of((1, 500)), make_settings(), []).id


def morning(run_id):
    return opened("plan", {"orders_panel": True}, run=run_id, view="next-day")


def pressed(app, label):
    app.session_state["orders_panel"] = True
    assert not button(app, label).click().run().exception


def next_instance(store, app):
    pressed(app, "Plan again")
    return store.instance(store.run(app.query_params["run"]).instance_id)


def test_the_plan_lists_its_orders(run_id):
    app = opened("plan", {"plan_tab": "Orders"}, run=run_id)
    assert not missing(app, "Planned: Mon 1 March", "Fri 5 March,Tue 9 March,Waiting")


def test_a_new_order_is_priced_and_promised(store, run_id):
    app = morning(run_id)
    app.selectbox("order_0_who").set_value("Farm")
    app.number_input("order_0_units_oil").set_value(200)
    app.selectbox("order_0_by").set_value(4)
    pressed(app, "Add the order")
    assert not missing(app, "Farm: 200 of oil, due by Thu 4 March.", "Wed 3 March\nadds")
    app.session_state["orders_panel"] = True
    app.button("promise_Farm_None_4_3").click().run()
    app = morning(run_id)
    assert not missing(app, "promised for Wed 3 March")
    assert sorted(orders_of(next_instance(store, app))) == [(200, 2, 2), (300, 4, 8)]


def test_an_unticked_order_stays_and_another_is_cancelled(store, run_id):
    type_into(morning(run_id), {"0": {"Made": False}})
    app = morning(run_id)
    next(m for m in app.multiselect if "cancel" in m.label).set_value([("Farm", 9)])
    assert orders_of(next_instance(store, app)) == [(500, 1, 1)]
