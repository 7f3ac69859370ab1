"""Runs with different settings on one pair of axes, by generation and by time."""

from string import ascii_uppercase

import streamlit as st

from mmirp_app.charts.learn.curves import MEASURES, overlay_option
from mmirp_app.charts.live.curves import CLOCK_TITLES, steered
from mmirp_app.present.run_labels import contrast, distinct_labels
from mmirp_app.ui.common import state
from mmirp_app.ui.common.frame import EXPERIMENTS, switch_to
from mmirp_app.ui.common.run_status import badge, method_of, outcome
from mmirp_app.ui.common.state import View
from mmirp_app.ui.common.warmup import compiling_notice
from mmirp_app.ui.common.widgets import live_chart
from mmirp_app.ui.learn.lesson_form import lesson_form
from mmirp_core.cases.studies.named import LONGEST_NAME, GaSettings
from mmirp_core.io.labels import counted, shortened
from mmirp_core.model.amounts import in_currency
from mmirp_core.plotting.style import vehicle_colour
from mmirp_core.store.records import Run, RunFilter

MOST_OFFERED, MOST_OVERLAID = 50, 6


@state.naming_damage()
def genetic_runs(view: View) -> list[Run]:
    """Of the loaded instance, newest first: the latest ones, and those in the address."""
    runs = state.store().recent_runs(MOST_OFFERED, among=RunFilter(instance_id=view.loaded.id))
    named = filter(None, [view.run, *map(state.store().run, _in_address())])
    own = {run.id: run for run in (*runs, *named) if run.instance_id == view.loaded.id}
    return [run for run in own.values() if method_of(run).genetic and not run.outcome.kept]


def _in_address() -> list[str]:
    """`?runs=ID,ID` holds the runs that are shown, so that a reload keeps them."""
    run_ids = filter(None, st.query_params.get("runs", "").split(","))
    return list(dict.fromkeys(run_ids))[:MOST_OVERLAID]


def score_note(view: View) -> None:
    if view.loaded.instance.least_shortage:
        st.caption(
            "This instance seeks the least shortage, so its curves and its fitness are a score "
            "that ranks plans, and not money."
        )


def race_tab(view: View) -> None:
    session = st.session_state
    if started := lesson_form(view):
        earlier = session.get("overlaid", []) if len(started) == 1 else []
        session.overlaid = [*earlier, *started][-MOST_OVERLAID:]
        st.query_params.runs = ",".join(session.overlaid)
        st.rerun()
    with st.container():
        compiling_notice()
    runs = genetic_runs(view)
    if not runs:
        st.info(
            "Start a run or a pair, and their curves appear here by generation and by time. "
            "Change a setting and press **Run** to add another."
        )
        return
    labels = distinct_labels(runs)
    known = [each for each in session.get("overlaid") or _in_address() if each in labels]
    latest = list(labels)[-2:]
    chosen = session.overlaid = known or latest
    with st.container(horizontal=True, vertical_alignment="center"):
        field = st.segmented_control(
            "Measure",
            MEASURES,
            default="best",
            format_func=lambda field: MEASURES[field].label,
            required=True,
            label_visibility="collapsed",
            key="measure",
            persist_state="session",
        )
        st.space("stretch")
        with st.popover("Runs shown", icon=":material/stacked_line_chart:"):
            _choose(labels, chosen)
        shown = [run for run_id in chosen for run in runs if run.id == run_id]
        _test_button(view, shown)
    if chosen != (_in_address() or latest):  # only then, as each change is a step for Back
        st.query_params.runs = ",".join(chosen)
    score_note(view)
    live = any(run.running for run in shown)
    st.fragment(_overlay, run_every=1 if live else None)(chosen, field, live)


def _choose(labels: dict[str, str], chosen: list[str]) -> None:
    """A row for each run, the newest first, as a select box would cut long labels off."""
    session = st.session_state

    def take(run_id: str) -> None:
        others = [each for each in session.overlaid if each != run_id]
        session.overlaid = (others + [run_id] * session[f"show_{run_id}"])[:MOST_OVERLAID]

    st.caption(f"From one to {MOST_OVERLAID} runs of the loaded instance")
    with st.container(width=600, gap="xsmall"):
        for run_id, label in reversed(labels.items()):
            shown = session[f"show_{run_id}"] = run_id in chosen
            row = st.container(horizontal=True, wrap=False, vertical_alignment="center")
            row.checkbox(
                "Show",
                key=f"show_{run_id}",
                on_change=take,
                args=(run_id,),
                disabled=len(chosen) == (1 if shown else MOST_OVERLAID),
                label_visibility="collapsed",
            )
            row.text(label, width="stretch")


def _test_button(view: View, runs: list[Run]) -> None:
    """Hands Experiments the runs' settings. Those that differ only in their seed are one."""
    distinct = {_settings(run).line(""): run for run in runs}
    words = "Compare these settings on many instances and seeds, with paired tests."
    words = words if len(distinct) > 1 else "Show two runs that differ in more than their seed."
    if st.button("Test in a study", icon=EXPERIMENTS.icon, disabled=len(distinct) < 2, help=words):
        runs = list(distinct.values())
        names, _ = contrast(runs, ignoring=("seed", "cores", "start"))
        lines = [
            _settings(run).line(name if len(name) <= LONGEST_NAME else f"Settings {n}")
            for n, (run, name) in enumerate(zip(runs, names, strict=True), 1)
        ]
        switch_to(EXPERIMENTS, {**view.address, "setting": lines})


def _settings(run: Run) -> GaSettings:
    stated = {name: run.settings[name] for name in ("method", "time_limit", "generations")}
    return GaSettings.of(stated | run.settings["params"] | {"steering": run.steering})


def _overlay(run_ids: list[str], field: str, was_live: bool) -> None:
    found = list(filter(None, map(state.fresh_run, run_ids)))
    if not found or (was_live and not any(run.running for run in found)):
        st.rerun()  # the whole page, so that polling ends
    names, shared = contrast(found)
    runs = {
        f"{letter}  {f'{shortened(run.name, 40)}: ' * bool(run.name)}{name}": run
        for letter, run, name in zip(ascii_uppercase, found, names, strict=False)
    }
    points = {name: state.store().points(run.id) for name, run in runs.items()}
    scored = any(run.least_shortage for run in runs.values())
    for column, clock in zip(st.columns(2), CLOCK_TITLES, strict=True):
        with column:
            option = overlay_option(points, field, clock, scored)
            for n, (name, run) in enumerate(runs.items()):
                steered(option, points[name], clock, run.steering, vehicle_colour(n))
            live_chart(option, f"overlay_{clock}", 250 + option["grid"]["top"])
    with st.container(gap="xsmall", key="standings"):
        st.text(f"On {shortened(found[0].instance_name, 80)}" + f": {shared}" * bool(shared))
        for name, run in runs.items():
            _standing(name, run)


def _standing(label: str, run: Run) -> None:
    name, cost, effort, status, action = st.columns(
        [4.6, 1.5, 2.3, 1.5, 0.8], vertical_alignment="center"
    )
    name.text(label)
    if run.latest:
        best = run.latest.best
        measure, unit = ("Score", "") if run.least_shortage else ("Cost", run.currency)
        cost.text("No plan" if best is None else f"{measure} {in_currency(best, unit)}")
        effort.text(f"{counted(run.latest.generation, 'generation')}, {run.latest.seconds:.1f} s")
    status.markdown(badge(run))
    if run.running:
        stop = state.supervisor().stop
        action.button("Stop", f"stop_{run.id}", on_click=stop, args=(run.id,), type="tertiary")
    outcome(run)
