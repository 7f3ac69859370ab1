"""The Forecast tab and the backtest view without a browser."""

from mmirp_core import parse_scenario
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.risk.backtest import AGAIN, FIXED, Backtest, Score, Scorecard
from mmirp_core.jobs import plan_jobs
from mmirp_core.jobs.queue import JobState
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.planning.risk.demand import Uncertainty
from mmirp_core.store.plan_records import PlanRecords
from tests.app.helpers import button, figures, opened, shown, solved, texts, type_into
from tests.planning import test_weather as heating
from tests.support import mill, two_mills

BACKTEST_TAB = {"risk_tab": "Planning again each period"}


def test_the_forecast_becomes_the_demand_of_a_new_instance(store):
    old = store.add_instance(mill(customer={"history": {"A": [5, 25] * 20}}))
    app = opened("instance", {"instance_tab": "Forecast"}, instance=old)
    assert "a cycle of 2 periods" in texts(app.caption)
    assert float(figures(app)["Forecast error"].rstrip("%")) < 1
    app.session_state.instance_tab = "Forecast"
    button(app, "Use the forecast everywhere").click().run()
    new = app.query_params["instance"]
    made = store.instance(new if isinstance(new, str) else new[0])
    assert made.customers[0].demand == {"A": (5, 25)}


def test_typed_figures_outlast_a_look_at_another_customer(store):
    old = store.add_instance(mill(customers=two_mills([1, 2], history={"A": [5, 25] * 20})))
    app = opened("instance", {"instance_tab": "Forecast"}, instance=old)
    for row, figure in (0, 7), (1, 8):
        app.session_state.instance_tab = "Forecast"
        app.selectbox("forecast_series_2").set_value(row).run()
        app.session_state.instance_tab = "Forecast"
        type_into(app, {0: {"1": figure}})
    app.session_state.instance_tab = "Forecast"
    button(app, "Keep my figures").click().run()
    new = app.query_params["instance"]
    made = store.instance(new if isinstance(new, str) else new[0])
    assert [each.demand["A"] for each in made.customers] == [(1, 7), (1, 8)]


def test_a_dropped_sheet_of_weather_is_asked_about_and_then_followed(store):
    old = store.add_instance(heating.stocked(heating.PAST))
    sheet = "week.csv", f"Date,Temperature\n{heating.TODAY},23\n".encode()
    app = opened("instance", {"instance_tab": "Forecast", "weather_dropped": [sheet]}, instance=old)
    assert "more for each degree-day" in texts(app.caption)
    assert "Celsius or in Fahrenheit" in texts(app.text)
    app.session_state.instance_tab = "Forecast"
    next(box for box in app.selectbox if box.label == "Read it as").set_value("F").run()
    new = app.query_params["instance"]
    made = store.instance(new if isinstance(new, str) else new[0])
    assert made.weather.values[-1] == -5
    assert 21 <= made.customers[0].demand["A"][0] <= 24


def test_the_risk_page_says_who_is_at_risk_and_what_planning_again_is_worth(store):
    records = PlanRecords(store, solved(store, mill()))
    plan_jobs.store_exposure(records, Uncertainty(paths=1000))
    app = opened("risk", run=records.id)
    assert figures(app)["Customers at risk"] == "1 of 1"
    assert "Most likely to run out: Mill" in texts(app.text)
    scores = {AGAIN: (Score(12, 1, 0, 0),), FIXED: (Score(10, 0.9, 2, 0, hurried=1),)}
    records.write(Scorecard(Backtest(Effort.of(1), 95.0, Uncertainty()), scores))
    app = opened("risk", BACKTEST_TAB, run=records.id)
    assert "0 stock-outs to the fixed plan's 2, and costs 20% more" in texts(app.subheader)
    assert "lack of search time" in texts(app.warning)


def test_a_season_of_a_scenario_is_shown_beside_the_reorder_rule(store):
    records = PlanRecords(store, solved(store, mill()))
    more = parse_scenario("demand=+50%")
    plan_jobs.store_season(records, more, 1, Effort.of(generations=0), Uncertainty())
    app = opened("risk", {"risk_tab": "Live through a season"}, run=records.id)
    assert "“Demand +50%”: Over 1 week, planning each morning costs" in texts(app.text)
    assert list(app.dataframe[0].value["Way of planning"]) == ["Reorder rule", "Next day"]


def test_a_backtest_is_shown_only_under_its_own_settings(store):
    records = PlanRecords(store, solved(store, mill()))
    scores = {AGAIN: (Score(12, 1, 0, 0),), FIXED: (Score(10, 0.9, 2, 0),)}
    trial = Backtest(Effort.of(2), 90.0, Uncertainty(spread=35.0), paths=7)
    records.write(Scorecard(trial, scores))
    app = opened("risk", BACKTEST_TAB, run=records.id)
    assert app.subheader and not app.expander
    for name, value, stale in ("paths", 2000, False), ("times", 3, True):
        app.session_state.risk_tab = BACKTEST_TAB["risk_tab"]
        app.number_input(f"{name}_{records.id}").set_value(value).run()
        assert ("no result yet" in texts(app.info), bool(app.expander)) == (stale, stale)


def test_a_failed_backtest_is_not_blamed_on_the_stress_test(store, monkeypatch):
    def job_state(self, key):
        return JobState("absent", failure="No memory." * key.startswith("backtest"))

    run_id = solved(store, mill())
    monkeypatch.setattr(Supervisor, "job_state", job_state)
    assert "The backtest failed" in shown(opened("risk", BACKTEST_TAB, run=run_id).main)
    assert "failed" not in shown(opened("risk", run=run_id).main)
