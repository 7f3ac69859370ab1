"""The Compare page's choice of scenarios, and its views. The first case is the reference."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from mmirp_app.present.case_tables import as_text, rounded_table
from mmirp_app.ui.common.answer import answer_box
from mmirp_app.ui.common.base_instance import table_downloads
from mmirp_app.ui.common.maps import follow_roads, plot_map, sites_on_roads
from mmirp_app.ui.common.messages import problem
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.common.widgets import by_product, plot
from mmirp_app.ui.scenarios.cases import BASE_ID
from mmirp_core import Case, Evaluation, Instance, Plan, answer, plot_routes
from mmirp_core.cases import comparison
from mmirp_core.cases.answers import details
from mmirp_core.io.exports.rows import filled_columns
from mmirp_core.io.labels import counted, quantity, shortened, with_unit
from mmirp_core.model.amounts import distance_name
from mmirp_core.model.arrays import Flags, Floats
from mmirp_core.model.miles import shown_distance
from mmirp_core.model.periods import period_labels, period_titles
from mmirp_core.plotting.by_period import by_period_figure
from mmirp_core.plotting.co2 import co2_figure
from mmirp_core.plotting.delivery_changes import delivery_changes_figure
from mmirp_core.plotting.geometry import site_map
from mmirp_core.plotting.waterfall import waterfall_figure, waterfall_range

MOST_AT_FIRST = 4
MOST_REASONS = 3  # so that the charts stay in sight; the downloads have them all


def choose(cases: dict[str, Case]) -> list[Case]:
    """`?against=ID&scenarios=ID,ID` keeps the choice. An id is only ever looked up in `cases`."""
    address = st.query_params
    against = address.get("against", BASE_ID)
    named = (
        address["scenarios"].split(",")
        if "scenarios" in address
        else list(cases)[1:][-MOST_AT_FIRST:]
    )
    if any(each and each not in cases for each in (against, *named)):
        st.warning("The address names a scenario that is not stored here.")
    st.session_state.against = against if against in cases else BASE_ID
    st.session_state.compared = [each for each in dict.fromkeys(named) if each in cases]

    def keep() -> None:
        state = st.session_state
        address.update(against=state.against, scenarios=",".join(state.compared))

    def name(scenario_id: str) -> str:
        return cases[scenario_id].scenario.name

    with st.container(horizontal=True):
        chosen = st.multiselect("Compare", cases, format_func=name, key="compared", on_change=keep)
        first = st.selectbox(
            "Against", cases, format_func=name, key="against", on_change=keep, width=260
        )
    return [cases[each] for each in dict.fromkeys([first, *chosen])]


def summary(cases: list[Case]) -> list[str]:
    base = cases[0].variant.instance
    answer_box(
        base, cases, details(base, [cases[0], *(c for c in cases[1:] if not c.outcome.causes)])
    )
    for outcome in (case.outcome for case in cases):
        if outcome.causes:
            causes = [
                f"“{outcome.name}”: {cause}"
                for cause in comparison.reasons(outcome, cases[0].variant.instance)[:MOST_REASONS]
            ]
            problem(f"{comparison.status_text(outcome)}.", causes)
    return [answer(base, cases), *details(base, cases)]


def views(loaded: Loaded, solved: list[Case]) -> dict[str, Callable[[], None]]:
    tabs: dict[str, Callable[[], None]] = {"Costs": partial(costs, solved)}
    planned = [case for case in solved if case.plan]
    if solved[0].plan and len(planned) > 1:
        tabs["Deliveries"] = partial(deliveries, loaded, planned)
        tabs["Routes"] = partial(routes, loaded, planned)
        tabs["Vehicles and stock"] = partial(fleet_and_stock, loaded, planned)
    if any(case.outcome.figures and case.outcome.figures.co2 for case in solved):
        tabs["Cost against CO₂"] = partial(co2, solved)
    return tabs


def downloads(loaded: Loaded, cases: list[Case], sentences: list[str]) -> None:
    table = comparison.outcome_table([case.outcome for case in cases], cases[0].outcome, "Scenario")
    table_downloads(table, sentences, loaded.instance, "comparison")


def costs(cases: list[Case]) -> None:
    reference, *others = [case.outcome for case in cases]
    base = cases[0].variant.instance
    full = [each for each in others if each.figures and reference.figures]
    columns = st.columns(min(len(full), 2)) if full else []
    for n, outcome in enumerate(full):
        assert reference.figures and outcome.figures
        axis = waterfall_range(reference.figures, [each.figures for each in full if each.figures])
        names = reference.name, outcome.name
        with columns[n % 2]:
            chart = waterfall_figure(
                reference.figures,
                outcome.figures,
                names,
                axis,
                base,
                max(outcome.noise, reference.noise),
            )
            plot(chart, f"waterfall_{n}", toolbar=False)
    rows = comparison.outcome_table([reference, *others], reference, "Scenario")
    rows = rounded_table(rows, [reference, *others], reference, base)
    hidden = ("Result", "Cause") if full == others else ("Cause",)
    (_, *shown), *lines = as_text(filled_columns(rows, but=hidden), base)
    table = {" ": shown} | {name: cells for name, *cells in lines}
    st.dataframe(pd.DataFrame(table), hide_index=True, height="content")


def deliveries(loaded: Loaded, cases: list[Case]) -> None:
    with st.container(horizontal=True):
        pair = cases[0], _other(cases, "deliveries")
        customers = list(
            dict.fromkeys(n for c in pair for n in c.variant.instance.arrays.customer_index)
        )
        (before, visited), (after, visits) = (_aligned(case, customers) for case in pair)
        changes, measure = by_product(loaded, after - before, "difference_product")
    added, dropped = visits & ~visited, visited & ~visits
    if not (added.any() or dropped.any() or (abs(changes) > 1e-6).any()):
        st.info("Both plans deliver the same.")
        return
    kept = counted(int((visits & visited).sum()), "visit")
    st.caption(f"{kept} kept, {added.sum():,} new and {dropped.sum():,} dropped.")
    periods, unit = period_labels(loaded.instance), f"Change ({measure})"
    title = "Deliveries of {1} against {0}".format(*(shortened(c.scenario.name, 40) for c in pair))
    chart = delivery_changes_figure(changes, added, dropped, customers, periods, unit, title)
    plot(chart, "differences")


def routes(loaded: Loaded, cases: list[Case]) -> None:
    titles = period_titles(loaded.instance)
    with st.container(horizontal=True):
        pair = cases[0], _other(cases, "routes")
        t = st.selectbox("Period", range(len(titles)), format_func=titles.__getitem__, width=260)
    on_its_sites = [c for c in pair if _places(c.variant.instance) == _places(loaded.instance)]
    follow_roads(loaded, Plan(tuple(t.route for c in on_its_sites for t in _evaluation(c).trips)))
    for n, (column, case) in enumerate(zip(st.columns(2), pair, strict=True)):
        instance, evaluation = case.variant.instance, _evaluation(case)
        same = _places(instance) == _places(loaded.instance)
        sites = sites_on_roads(loaded) if same else site_map(instance)
        trips = [trip for trip in evaluation.trips if trip.route.period == t + 1]
        name = shortened(case.scenario.name, 40)
        driven = shown_distance(instance, sum(trip.distance for trip in trips))
        far = f"{quantity(driven)} {distance_name(instance)}".strip()
        with column:
            st.text(f"{name}: {counted(len(trips), 'trip')}, distance {far}")
            plot_map(loaded, plot_routes(instance, evaluation, t + 1, sites=sites), f"routes_{n}")


def _places(instance: Instance) -> object:
    """All that decides where its sites and roads are drawn."""
    spots = [(site.id, site.x, site.y, site.lat, site.lon) for site in instance.sites]
    return spots, instance.distance, instance.road_source


def fleet_and_stock(loaded: Loaded, cases: list[Case]) -> None:
    periods, weight = period_labels(loaded.instance), loaded.instance.arrays.weight
    found = {case.scenario.name: _evaluation(case) for case in cases}
    vehicles = {
        name: np.bincount([0, *(s.period for s in e.shifts)], minlength=len(periods) + 1)[1:]
        for name, e in found.items()
    }
    stock = {name: (e.stock @ weight).sum(axis=0) for name, e in found.items()}
    left, right = st.columns(2)
    with left:
        plot(by_period_figure(vehicles, periods, "Vehicles on the road"), "vehicles")
    with right:
        plot(
            by_period_figure(stock, periods, with_unit("Closing stock (weight)", loaded.instance)),
            "stock",
        )


def co2(cases: list[Case]) -> None:
    points = {case.scenario.name: case.outcome.figures for case in cases if case.outcome.figures}
    plot(co2_figure(points, cases[0].variant.instance), "co2")


def _other(cases: list[Case], key: str) -> Case:
    names = [case.scenario.name for case in cases[1:]]
    return cases[1 + names.index(st.selectbox("Compared", names, key=f"{key}_of", width=260))]


def _evaluation(case: Case) -> Evaluation:
    assert case.evaluation
    return case.evaluation


def _aligned(case: Case, customers: list[str]) -> tuple[Floats, Flags]:
    """Deliveries and visits, with empty rows for the customers that it does not have."""
    evaluation, index = _evaluation(case), case.variant.instance.arrays.customer_index
    rows = [index.get(name, -1) for name in customers]
    delivered = np.pad(evaluation.delivered, ((0, 1), (0, 0), (0, 0)))
    return delivered[rows], np.pad(evaluation.visited, ((0, 1), (0, 0)))[rows]
