"""Writing a scenario by changing the map, while the plan answers. `?map=ID` names the scenario."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mmirp_app.ui.common import base_instance, open_plan, state
from mmirp_app.ui.common.job_panel import job_failure, waiting_line
from mmirp_app.ui.common.locks import LIFT
from mmirp_app.ui.common.maps import Tool, plot_map, sites_on_roads, street_map_switch
from mmirp_app.ui.common.messages import problem
from mmirp_app.ui.common.open_plan import OpenPlan
from mmirp_app.ui.common.state import Loaded, View
from mmirp_app.ui.common.warmup import compiling_notice
from mmirp_app.ui.plan.views import chosen_period
from mmirp_app.ui.scenarios import cases
from mmirp_app.ui.scenarios.change_inputs import change_inputs
from mmirp_app.ui.scenarios.repair_cost import repair_cost
from mmirp_core import (
    Case,
    Change,
    Evaluation,
    InputError,
    Instance,
    Plan,
    Scenario,
    plot_routes,
)
from mmirp_core.cases.outcome import if_valid
from mmirp_core.cases.repair import Repair, carried
from mmirp_core.cases.scenarios.common import lifting_locks
from mmirp_core.cases.scenarios.scenario import BASE
from mmirp_core.io.labels import counted
from mmirp_core.jobs import repair_job
from mmirp_core.jobs.queue import JobState
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.wording import no_plan_headline
from mmirp_core.plotting import gestures
from mmirp_core.plotting.geometry import SiteMap
from mmirp_core.plotting.gestures import Gesture

NAME, NEW, MAP_HEIGHT = "On the map", "new", 530
POLL_SECONDS, GIVING_WAY_SECONDS = 0.1, 0.3
TOOLS: dict[str, tuple[Tool, str]] = {
    "Move": ("drag", "Drag a customer or a depot."),
    "Add a customer": ("click", "Click where it is. Its demand, tanks and rules are those of:"),
    "Add a depot": ("click", "Click where it is. These vehicles will be based there:"),
    "Remove": ("click", "Click a customer or a depot."),
    "Demand": (
        "area",
        "Drag a box round some customers, to change their demand by this percentage:",
    ),
}


@dataclass(frozen=True)
class _Draft:
    """The scenario in hand, which is stored from its first change on."""

    case: Case
    sites: SiteMap
    causes: list[str]  # why it can have no plan

    @property
    def instance(self) -> Instance:
        return self.case.variant.instance


def is_open() -> bool:
    return "map" in st.query_params


def begin(view: View, scenario_id: str = NEW) -> None:
    base_instance.scenario_jobs(view).stop()  # or the repairs would wait for those searches
    st.query_params["map"] = scenario_id
    st.session_state.pop("map_plan", None)


def editor(view: View, title_row: DeltaGenerator) -> None:
    if (subject := open_plan.current_plan(view)) is None:
        return
    compiling_notice()
    draft = _draft(view)
    file = repair_job.repair_file(state.store(), view.loaded.id, draft.case)
    asked = st.session_state.get("map_asked") == file
    # The last change's repair is giving way. A short wait for it spares a whole drawing.
    patience = time.monotonic() + GIVING_WAY_SECONDS * (not asked)
    while (job := _job(view)).status == "running" and time.monotonic() < patience:
        time.sleep(0.02)
    stamp, repair = repair_job.changed_at(file), repair_job.read_repair(file)
    if repair and not (answer := _checked(subject, draft, repair)):
        repair = None
    wanted = not (draft.causes or (repair and repair.final))
    # A failure would only repeat, unless the scenario is another by now.
    if wanted and not (job.active or (job.failure and asked)):
        st.session_state.map_asked = file
        job = _start(view, subject, draft)
    after = answer[1] if repair and answer else None
    if repair and repair.after and repair.after != _last_plan(subject):
        st.session_state.map_plan = view.loaded.id, repair.after
        _turn_to_the_change(view, draft, repair.after)

    tool = _toolbar(view, draft, title_row)
    left, right = st.columns([5, 2], gap="medium")
    with right, st.container(gap="xsmall", key="repair"):
        with st.container(gap="xsmall"):
            _tool_boxes(tool, draft.instance)
        with st.container(horizontal=True, vertical_alignment="center"):
            period = chosen_period(view.loaded, subject.evaluation, _period_key(view))
            tiled = street_map_switch(view.loaded)
        with st.container():
            if faults := st.session_state.get("map_refusal"):
                problem("That change cannot be made.", faults)
        with st.container(border=True, gap="xsmall"):
            if draft.causes:
                problem(f"{no_plan_headline(draft.causes)} after these changes.", draft.causes)
            elif repair and answer and after:
                repair_cost(subject, draft.case, answer[0], after, repair)
            elif repair:
                problem(f"{repair.headline} after these changes.", repair.causes)
            elif job.active:
                st.caption(waiting_line(job) if job.place else "Repairing the plan…")
            if draft.instance.locked and (draft.causes or (repair and not after)):
                changes = *draft.case.scenario.changes, *lifting_locks(draft.instance)
                st.button(
                    "Lift locks here", icon=LIFT, on_click=_refused()(_keep), args=(view, changes)
                )
            if wanted and job.failure:
                job_failure(job, "The plan was not repaired.")
                if st.button("Try again"):
                    _start(view, subject, draft)
                    st.rerun()
        _change_list(draft)
    with left:
        shown = after or carried(_last_plan(subject), draft.instance)
        chart = plot_routes(draft.instance, shown, period, height=MAP_HEIGHT, sites=draft.sites)
        if after is None:  # these routes are from before the change
            chart.update_traces(opacity=0.25, selector=lambda trace: trace.line.dash is not None)
            chart.update_traces(visible=False, selector={"legendgroup": "out"})
        take = partial(_take, view)
        plot_map(
            view.loaded,
            chart,
            "changed_map",
            tiled,
            ringed=changed[0] if len(changed := _last_changed(draft)) == 1 else None,
            on_click=None,
            on_gesture=take,
            tool=TOOLS[tool][0],
        )
    if job.active:
        _await(view, file, stamp)


def _toolbar(view: View, draft: _Draft, row: DeltaGenerator) -> str:
    changes = draft.case.scenario.changes
    with row:
        tool = st.segmented_control(
            "Tool",
            list(TOOLS),
            default="Move",
            required=True,
            key="map_tool",
            label_visibility="collapsed",
        )
        st.space("stretch")
        with st.popover("Form", icon=":material/edit_note:"), st.container(width=620):
            fields = change_inputs(draft.instance, "map_form", {})
            if st.button("Make this change", type="primary"):
                with _refused():
                    _keep(view, (*changes, Change.from_dict(fields)))
                st.rerun()
        undo = partial(_refused()(_keep), view, changes[:-1])
        st.button("Undo", icon=":material/undo:", on_click=undo, disabled=not changes)
        st.button("Done", type="primary", on_click=_finish, args=(view,))
    return tool


def _tool_boxes(tool: str, instance: Instance) -> None:
    st.caption(TOOLS[tool][1])
    look: dict[str, Any] = {"label_visibility": "collapsed"}
    if tool == "Add a customer":
        names, usual = list(instance.arrays.customer_index), "The nearest customer"
        st.selectbox("Like", names, None, key="map_like", placeholder=usual, **look)
    elif tool == "Add a depot":
        fleet = list(instance.arrays.vehicle_index)
        largest = max(reversed(instance.vehicles), key=lambda each: each.capacity)
        st.multiselect("Vehicles", fleet, largest.id, key="map_vehicles", **look)
    elif tool == "Demand":
        st.number_input("Change by %", -100.0, None, 20.0, 5.0, "%g", "map_percent", **look)


def _change_for(draft: _Draft, gesture: Gesture) -> Change | None:
    """The boxes are read now, as one may have been filled in just before the gesture."""
    boxes, given = st.session_state, (draft.instance, draft.sites, gesture)
    match boxes.map_tool, gesture.kind:
        case "Move", "drag":
            return gestures.moving(*given)
        case "Add a customer", "click":
            return gestures.adding_customer(*given, boxes.get("map_like"))
        case "Add a depot", "click":
            return gestures.adding_depot(*given, boxes.get("map_vehicles", ()))
        case "Remove", "click":
            return gestures.removing(gesture)
        case "Demand", "area" | "click" if boxes.get("map_percent"):
            return gestures.scaling_demand(*given, boxes.map_percent)
    return None


def _draft(view: View) -> _Draft:
    folder = base_instance.scenario_jobs(view).stored
    scenario = folder.scenarios().get(st.query_params["map"], BASE)
    return _drafted(view.loaded, scenario, (str(folder.folder), scenario.key, scenario.name))


@st.cache_resource(max_entries=16, show_spinner=False)
def _drafted(_loaded: Loaded, _scenario: Scenario, identity: object) -> _Draft:
    case = Case.of(_loaded.instance, _scenario)
    instance = case.variant.instance
    return _Draft(
        case, sites_on_roads(_loaded).carried_to(instance), infeasibility_causes(instance)
    )


@contextmanager
def _refused() -> Iterator[None]:
    """The page says why, beside the map, until the next change."""
    try:
        yield
        st.session_state.map_refusal = None
    except InputError as error:
        st.session_state.map_refusal = list(error.faults)


@_refused()
def _take(view: View, gesture: Gesture) -> None:
    draft = _draft(view)  # an earlier gesture may have changed it since the page was drawn
    if change := _change_for(draft, gesture):
        _keep(view, (*draft.case.scenario.changes, change))


def _keep(view: View, changes: Sequence[Change]) -> None:
    folder, base = base_instance.scenario_jobs(view).stored, view.loaded.instance
    old = folder.scenarios().get(scenario_id := st.query_params["map"])
    if not changes:
        folder.delete(scenario_id)
    elif old:
        # A name that only lists the changes would now be wrong.
        name = "" if old == Scenario.of(old.changes, "", base) else old.name
        folder.replace(base, scenario_id, Scenario.of(changes, name, base))
    else:
        state.supervisor().room()
        folder.add(base, [Scenario.of(changes, NAME)])
        st.query_params["map"] = max(folder.scenarios())


def _finish(view: View) -> None:
    st.query_params.pop("map", None)
    st.session_state.map_refusal = None
    work = base_instance.scenario_jobs(view)
    work.tidy(view.loaded.instance)
    if work.stored.scenarios():
        cases.solve(view)


def _job(view: View) -> JobState:
    return state.supervisor().job_state(f"repair-{view.loaded.id}")


def _start(view: View, subject: OpenPlan, draft: _Draft) -> JobState:
    folder = base_instance.scenario_jobs(view).stored.folder
    call = partial(
        repair_job.store_repair,
        *(state.store(), view.loaded.id, subject.instance, draft.case),
        known=[_last_plan(subject), subject.plan],
        rounds=repair_job.repair_rounds(
            len(draft.instance.customers), base_instance.most_seconds()
        ),
        watched=(folder, repair_job.changed_at(folder)),
    )
    state.supervisor().start_job(f"repair-{view.loaded.id}", call, brief=True)
    return _job(view)


@st.fragment(run_every=POLL_SECONDS)
def _await(view: View, file: Path, drawn: int | None) -> None:
    if not _job(view).active or repair_job.changed_at(file) != drawn:
        st.rerun()


def _last_changed(draft: _Draft) -> list[str]:
    """The ids of those customers, or of the vehicles of a new depot."""
    return [
        name
        for last in draft.case.scenario.changes[-1:]
        for name in (*last.customers, *last.vehicles, (last.customer or {}).get("id"))
        if name
    ]


def _turn_to_the_change(view: View, draft: _Draft, plan: Plan) -> None:
    """To a period with a trip that the last change bears on, or else to one that has trips."""
    names = set(_last_changed(draft))
    visits = [(r.period, n) for r in plan.routes for s in r.stops for n in (s.customer, r.vehicle)]
    periods = {t for t, name in visits if name in names} or {t for t, _ in visits}
    if periods and st.session_state.get(_period_key(view)) not in periods:
        # A new box, as a poll that is on its way would put the old one's value back.
        st.session_state.map_turn = st.session_state.get("map_turn", 0) + 1
        st.session_state[_period_key(view)] = min(periods)


def _period_key(view: View) -> str:
    return f"map_period_{view.loaded.id}_{st.session_state.get('map_turn', 0)}"


def _last_plan(subject: OpenPlan) -> Plan:
    owner, plan = st.session_state.get("map_plan", (None, None))
    return plan if owner == subject.loaded.id else subject.plan


def _checked(
    subject: OpenPlan, draft: _Draft, repair: Repair
) -> tuple[Evaluation, Evaluation | None] | None:
    """The evaluations before and after. None if a stored plan does not pass."""
    before = if_valid(subject.instance, repair.before)
    after = if_valid(draft.instance, repair.after) if repair.after else None
    return (before, after) if before and (after or not repair.after) else None


def _change_list(draft: _Draft) -> None:
    if changes := draft.case.scenario.changes:
        st.caption(f"{counted(len(changes), 'change')}, kept as a scenario")
        lines = [f"{n}. {each.worded(draft.instance)}" for n, each in enumerate(changes, 1)]
        st.text("\n".join([*lines, *dict.fromkeys(draft.case.variant.notes)]))
