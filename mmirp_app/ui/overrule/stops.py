"""Edit one period's stops, and see the cost and the broken rules at once."""

import uuid
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from mmirp_app.present.shortage import shortage_headline, shortage_lines
from mmirp_app.present.tables import as_frame
from mmirp_app.ui.common import open_plan
from mmirp_app.ui.common.locks import HOW, lift_button
from mmirp_app.ui.common.maps import follow_roads, plot_map, sites_on_roads
from mmirp_app.ui.common.messages import problem, refusals
from mmirp_app.ui.common.open_plan import OpenPlan
from mmirp_app.ui.common.state import View
from mmirp_app.ui.common.widgets import GRID_NUMBER, table
from mmirp_core import Evaluation, InputError, Instance, Plan, evaluate, plot_routes
from mmirp_core.cases.overrules.edits import (
    Line,
    Placed,
    in_order,
    lines_of,
    locking_changes,
    plan_of,
)
from mmirp_core.io.exports.plan_tables import trip_rows
from mmirp_core.io.labels import as_markdown, counted, money, with_unit
from mmirp_core.model.limits import LARGEST_NUMBER
from mmirp_core.model.periods import period_titles
from mmirp_core.model.shortage import compared_cost
from mmirp_core.plotting.gestures import Gesture, with_stop_moved
from mmirp_core.store.locking import add_relocked
from mmirp_core.store.plan_records import Edits

_ROW_HEIGHT, _MOST_ROWS_SHOWN = 33, 12
Cells = dict[str, Any]  # a row, by column: vehicle, trip, stop, customer, and each product's index


class _StopGrid(NamedTuple):
    """A grid reports its edits against the rows that it was given, so those must not change."""

    run_id: str
    period: int
    key: str
    rows: list[Cells]
    shows_trips: bool


def stops_tab(view: View) -> None:
    if (subject := open_plan.current_plan(view, must_be_valid=False)) is None:
        return
    instance, edits = subject.instance, open_plan.stored(subject.records, Edits)
    lines = edits.lines if edits else lines_of(subject.plan)
    plan, gaps = plan_of(instance, lines, subject.plan)
    ruled = instance
    if st.session_state.get(_lock_key(subject)):
        ruled = locking_changes(instance, subject.plan, plan)
    evaluation = evaluate(ruled, plan) if edits else subject.evaluation
    left, right = st.columns([3, 2], gap="medium")
    with left:
        period = _period(subject)
        _editor(subject, lines, period)
        st.caption(
            "Change a stop's number to move it. Click below the last row to add a stop; tick rows "
            "and press Delete to remove them."
            + " Departures and compartments are worked out for you."
            * bool(instance.rules & {"window", "compartments"})
        )
    edited, broken = edits is not None, not evaluation.valid
    with right:
        change = _verdict(subject, ruled, plan, evaluation, gaps, edited)
    with st.container():  # the page's whole width, to drag on
        follow_roads(subject.loaded, plan)
        sites = sites_on_roads(subject.loaded)
        chart = plot_routes(instance, evaluation, period, sites=sites)
        drag = partial(_move_stop, subject, period)
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            said = f" The edits change the cost by {change}" + ", and break a rule" * broken
            st.caption(as_markdown("Drag a stop onto the line of a trip." + f"{said}." * edited))
            owner, before, after = st.session_state.get("before_drag", (None, (), ()))
            dragged = (owner, after) == (subject.records.id, lines)
            st.button(
                "Undo the drag", on_click=_rewrite, args=(subject, before), disabled=not dragged
            )
        plot_map(subject.loaded, chart, "edited_routes", on_gesture=drag, tool="drag")
        if refusal := st.session_state.pop("stop_not_moved", None):
            st.toast(refusal)
    with st.container():
        here = [trip.route.period == period for trip in evaluation.trips]
        trips = as_frame(trip_rows(instance, evaluation), instance).loc[here].drop(columns="Period")
        table(trips, "No vehicle goes out in this period.")


def _period(subject: OpenPlan) -> int:
    titles = period_titles(subject.instance)
    return st.selectbox(
        "Period",
        range(1, len(titles) + 1),
        index=min((route.period for route in subject.plan.routes), default=1) - 1,
        format_func=lambda period: titles[period - 1],
        key=f"edited_period_{subject.records.id}",
        persist_state="session",
        label_visibility="collapsed",
        width=260,
    )


def _editor(subject: OpenPlan, lines: tuple[Line, ...], period: int) -> None:
    instance, grid = subject.instance, st.session_state.get("stops_grid")
    if not grid or grid[:2] != (subject.records.id, period) or grid.key not in st.session_state:
        rows = _rows(instance, [line for line in lines if line.period == period])
        several = "max_trips" in instance.rules or any(line.trip > 1 for line in lines)
        grid = _StopGrid(subject.records.id, period, f"stops_{uuid.uuid4().hex}", rows, several)
        st.session_state.stops_grid = grid
    config, data = st.column_config, instance.arrays
    columns = {
        "vehicle": config.SelectboxColumn("Vehicle", options=list(data.vehicle_index)),
        "trip": config.NumberColumn("Trip", min_value=1, step=1, default=1),
        "stop": config.NumberColumn("Stop", min_value=0),
        "customer": config.SelectboxColumn("Customer", options=list(data.customer_index)),
    }
    if not grid.shows_trips:
        del columns["trip"]
    for name, p in data.product_index.items():
        limits: Any = {"min_value": 0, "max_value": LARGEST_NUMBER, "format": GRID_NUMBER}
        columns[str(p)] = config.NumberColumn(with_unit(f"{name} (units)", instance), **limits)
    types = dict.fromkeys(columns, "float") | {"vehicle": "str", "customer": "str"}
    st.data_editor(
        # Float dust would push a number's first digits out of its cell. The rows stay exact.
        pd.DataFrame(grid.rows, columns=list(columns)).astype(types).round(6),
        column_config=columns,
        hide_index=True,
        num_rows="dynamic",
        # It cannot follow added rows: a grid whose height changes forgets its edits.
        height=(min(len(grid.rows) + 3, _MOST_ROWS_SHOWN) + 1) * _ROW_HEIGHT + 4,
        row_height=_ROW_HEIGHT,
        placeholder="",
        key=grid.key,
        on_change=_keep_edits,
        args=(subject, grid),
    )


def _rows(instance: Instance, lines: list[Line]) -> list[Cells]:
    data, rows = instance.arrays, []
    made: Counter[tuple[str | None, int]] = Counter()
    fleet = data.vehicle_index
    for line in sorted(lines, key=lambda line: (fleet.get(line.vehicle or "", 10**6), line.trip)):
        made[line.vehicle, line.trip] += 1
        units = {str(p): line.deliver.get(name, 0) for name, p in data.product_index.items()}
        place = {"vehicle": line.vehicle, "trip": line.trip, "stop": made[line.vehicle, line.trip]}
        rows.append(place | {"customer": line.customer} | units)
    return rows


def edited_lines(instance: Instance, period: int, rows: list[Cells], edits: Any) -> list[Line]:
    """`edits` is a grid's own record of what was changed, added and deleted."""

    def placed(before: Cells, changes: Cells) -> Placed:
        row, products = before | changes, instance.arrays.product_index
        deliver = {name: float(row[str(p)]) for name, p in products.items() if row.get(str(p))}
        vehicle, trip = row.get("vehicle") or None, int(row.get("trip") or 1)
        line = Line(period, vehicle, row.get("customer") or None, deliver, trip)
        if before and (before["vehicle"], before.get("trip", 1)) == (vehicle, trip):
            return Placed(line, row["stop"], before["stop"])
        return Placed(line, row.get("stop"))

    changes = {int(index): cells for index, cells in edits["edited_rows"].items()}
    deleted = set(edits["deleted_rows"])
    kept = [placed(row, changes.get(n, {})) for n, row in enumerate(rows) if n not in deleted]
    return in_order([*kept, *(placed({}, cells) for cells in edits["added_rows"])])


def _stored_lines(subject: OpenPlan) -> tuple[Line, ...]:
    before = subject.records.to_replace(Edits)  # another tab may have edited another period
    return before.lines if before else lines_of(subject.plan)


def _move_stop(subject: OpenPlan, period: int, gesture: Gesture) -> None:
    if gesture.kind == "drag":
        sites, lines = sites_on_roads(subject.loaded), _stored_lines(subject)
        try:
            moved = with_stop_moved(subject.instance, sites, lines, period, gesture)
        except InputError as error:
            st.session_state.stop_not_moved = f"Nothing was moved: {error}."
        else:
            _rewrite(subject, moved)
            st.session_state.before_drag = subject.records.id, lines, tuple(moved)


def _rewrite(subject: OpenPlan, lines: Sequence[Line]) -> None:
    subject.records.write(Edits(tuple(lines)))
    st.session_state.stops_grid = None


def _keep_edits(subject: OpenPlan, grid: _StopGrid) -> None:
    others = [line for line in _stored_lines(subject) if line.period != grid.period]
    here = edited_lines(subject.instance, grid.period, grid.rows, st.session_state[grid.key])
    subject.records.write(Edits((*others, *here)))


def _discard(subject: OpenPlan) -> None:
    subject.records.discard(Edits)
    st.session_state.stops_grid = None


def _lock_key(subject: OpenPlan) -> str:
    return f"lock_edits_{subject.records.id}"


def _verdict(
    subject: OpenPlan,
    ruled: Instance,
    plan: Plan,
    evaluation: Evaluation,
    gaps: list[str],
    edited: bool,
) -> str:
    """Returns the change in cost, for the map, from where this is out of sight."""
    cost, own = (compared_cost(subject.instance, e).total for e in (evaluation, subject.evaluation))
    change, share = open_plan.signed(cost - own, own, subject.instance)
    with st.container(border=True, horizontal=True, horizontal_alignment="distribute"):
        st.metric(
            "Edited cost" + " (not valid)" * (not evaluation.valid), money(cost, subject.instance)
        )
        st.metric("Change", change, share, "inverse" if evaluation.valid else "off")
        st.metric("Broken rules", f"{len(evaluation.violations):,}")
    with st.container(horizontal=True, vertical_alignment="center"):
        # Never disabled: the click may be what ends an edit.
        ready = edited and evaluation.valid and not gaps
        look: Any = "primary" if ready else "secondary"
        keep = st.button("Keep as a plan", "keep_edits", icon=":material/save:", type=look)
        with st.popover("Discard edits", icon=":material/undo:", disabled=not edited):
            st.button("Yes, discard them", on_click=_discard, args=(subject,))
        st.checkbox("Lock the changed trips", key=_lock_key(subject), help=HOW)
    if keep and ready:
        with refusals("The locks were not kept"):
            add_relocked(subject.records.store, subject.loaded.id, ruled)
        note = f"Edited on the Overrule page, from a plan that cost {money(own, subject.instance)}."
        open_plan.open_as_run(subject.records, ruled, plan, "Edited plan", note)
    elif keep:
        st.toast("Only a valid plan can be kept." if edited else "Nothing has been edited yet.")
    if headline := shortage_headline(subject.instance, evaluation):
        problem(headline, shortage_lines(subject.instance, evaluation))
    if gaps:
        problem(f"Left out until complete: {counted(len(gaps), 'stop')}.", gaps)
    if not evaluation.valid:
        problem("This plan is not valid.", open_plan.broken_lines(subject.instance, evaluation))
    if moved := [(v.period, v.subject) for v in evaluation.violations if v.rule == "locked"]:
        lift_button(subject.records.id, moved)
    return change
