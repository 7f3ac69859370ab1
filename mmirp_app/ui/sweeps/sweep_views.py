"""The sweep that `?sweep=ID` names: its progress, its findings and its views."""

from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

import streamlit as st

from mmirp_app.present import sweeps
from mmirp_app.ui.common import base_instance, maps
from mmirp_app.ui.common.answer import answer_box
from mmirp_app.ui.common.job_panel import job_failure, job_progress
from mmirp_app.ui.common.messages import problem, refusals
from mmirp_app.ui.common.state import View
from mmirp_app.ui.common.undo import offer_undo
from mmirp_app.ui.common.widgets import address_choice, lazy_tabs, plot
from mmirp_app.ui.experiments.studies import scheduler
from mmirp_app.ui.experiments.study_views import show_table
from mmirp_app.ui.sweeps import sweep_form
from mmirp_core import InputError, Sweep, plot_depots, plot_sweep
from mmirp_core.cases.break_even import fleet_findings
from mmirp_core.cases.comparison import measures_of, reasons, status_text
from mmirp_core.cases.effort import MOST_SEEDS
from mmirp_core.cases.folder import StoredCases
from mmirp_core.cases.sweeps.folder import SWEEP, stored_points
from mmirp_core.io import trash
from mmirp_core.io.exports.rows import filled_columns
from mmirp_core.io.labels import counted, with_unit
from mmirp_core.io.trash import Deleted
from mmirp_core.jobs.queue import JobState
from mmirp_core.plotting.co2 import co2_figure
from mmirp_core.plotting.depots import depots_tried
from mmirp_core.solvers.settings import make_settings


def choose_sweep(view: View) -> str | None:
    known = base_instance.scenario_jobs(view).sweeps.folders()
    return address_choice("sweep", known, lambda each: _label(view, known[each]), None, 480)


def show_sweep(view: View, sweep_id: str) -> None:
    work = base_instance.scenario_jobs(view)
    job, folder = work.sweeps.state(sweep_id), work.sweeps.folders()[sweep_id]
    if job.active:
        _live(view, sweep_id, folder)
        return
    with refusals("The sweep cannot be opened"):
        _ended(view, sweep_id, folder, job)
    # With its own key, or a double click would delete the next sweep too.
    if st.button(
        "Delete this sweep", f"delete_{sweep_id}", icon=":material/delete:", type="tertiary"
    ):
        work.sweeps.delete(sweep_id)
        work.tidy(view.loaded.instance)
        st.query_params.pop("sweep", None)
        st.rerun()


def undo_deleting(view: View) -> None:
    def restore(deleted: Deleted) -> None:
        deleted.restore()
        base_instance.scenario_jobs(view).tidy(view.loaded.instance)
        st.query_params.sweep = deleted.place.name

    if deleted := trash.last_deleted(base_instance.scenario_jobs(view).sweeps.folder):
        offer_undo(deleted, _label(view, deleted.path), restore)


@st.fragment(run_every=1)
def _live(view: View, sweep_id: str, folder: Path) -> None:
    jobs = base_instance.scenario_jobs(view).sweeps
    if not jobs.state(sweep_id).active:
        st.rerun()
    with refusals("The sweep cannot be opened"):
        sweep = _read(folder, trade=False)  # the worker does that
        job_progress(jobs.key(sweep_id), base_instance.searches_done(*sweep.progress()))
        plot(plot_sweep(sweep), "live_sweep")
        st.caption(sweeps.UNFINISHED)


def _ended(view: View, sweep_id: str, folder: Path, job: JobState) -> None:
    sweep = _read(folder, trade=True)
    if not sweep.finished:
        job_failure(job, "The search could not go on.")
        if failures := sweep.failures():
            problem(f"{counted(len(failures), 'run')} failed.", failures)
        if st.button("Resume", icon=":material/play_arrow:", type="primary"):
            _resume(view, sweep_id, sweep)
    if lines := sweeps.findings(sweep, view.loaded.instance):
        box = answer_box(view.loaded.instance, sweep, lines)
        may_repeat = sweep.finished and sweep.design.effort.seeds < MOST_SEEDS
        hint = "Searches every point once more, to see which differences are real."
        if (
            may_repeat
            and sweeps.is_provisional(sweep)
            and box.button("Check further", icon=":material/repeat:", help=hint, width="stretch")
        ):
            _resume(view, sweep_id, sweep, once_more=True)
    tabs = {"Chart": _chart, "Cost against CO₂": _co2, "Table": _table, "Plans and causes": _points}
    if not any(o.figures and o.figures.co2 for o in sweep.outcomes().values()):
        del tabs["Cost against CO₂"]
    elif sweep.design.axes[0].parameter == "co2_price":
        tabs = {"Cost against CO₂": _co2} | tabs
    if depots_tried(sweep):
        tabs = {"Map": _map} | tabs
    lazy_tabs({name: partial(show, view, sweep) for name, show in tabs.items()}, f"tab_{sweep_id}")
    st.caption(sweeps.description(sweep.design))


def _resume(view: View, sweep_id: str, sweep: Sweep, once_more: bool = False) -> None:
    if base_instance.allowed(sweep.design.effort) != sweep.design.effort:
        raise InputError("its searches may take longer than this dashboard allows; start a new one")
    if once_more:  # its cases have the searches so far
        effort = replace(sweep.design.effort, seeds=sweep.design.effort.seeds + 1)
        sweep_form.start(view, replace(sweep.design, effort=effort))
    base_instance.scenario_jobs(view).sweeps.start(sweep_id, scheduler())
    st.rerun()


def _read(folder: Path, trade: bool) -> Sweep:
    design = SWEEP.read(folder)
    return Sweep(design, _stored(folder, (folder / SWEEP.name).stat().st_ctime_ns).read(trade))


@st.cache_resource(max_entries=8, show_spinner="Checking the sweep's plans")
def _stored(folder: Path, stamp: int) -> StoredCases:
    return stored_points(folder)


def _chart(view: View, sweep: Sweep) -> None:
    outcomes = sweep.outcomes()
    measures = measures_of(list(outcomes.values()))
    measure = st.selectbox(
        "Show",
        measures,
        format_func=lambda name: with_unit(measures[name], view.loaded.instance),
        width=260,
        label_visibility="collapsed",
    )
    plot(plot_sweep(sweep, measure), "sweep_chart")


def _map(view: View, sweep: Sweep) -> None:
    loaded, tried = view.loaded, depots_tried(sweep)
    with st.container(horizontal=True, vertical_alignment="center"):
        site = st.selectbox(
            "Depot at",
            tried,
            format_func=lambda name: f"A depot at {name}",
            width=260,
            label_visibility="collapsed",
        )
        tiled = maps.street_map_switch(loaded)
        if site != next(iter(tried)) and (today := sweep.today(loaded.instance)):
            st.text(" ".join(fleet_findings(tried[site], today)), width="stretch")
    chart = plot_depots(loaded.instance, sweep, site, sites=maps.sites_on_roads(loaded))
    maps.plot_map(loaded, chart, "depot_map", tiled)


def _co2(view: View, sweep: Sweep) -> None:
    points = {o.name: o.figures for o in sweep.outcomes().values() if o.figures}
    plot(co2_figure(points, view.loaded.instance), "co2")


def _table(view: View, sweep: Sweep) -> None:
    table = sweeps.sweep_table(sweep, view.loaded.instance)
    titles, *rows = filled_columns(sweeps.rounded_sweep_table(sweep, view.loaded.instance))
    show_table([[with_unit(name, view.loaded.instance) for name in titles], *rows])
    with st.container(horizontal=True):
        notes = [sweeps.description(sweep.design), *sweeps.findings(sweep, view.loaded.instance)]
        base_instance.table_downloads(table, notes, view.loaded.instance, "sweep")


def _points(view: View, sweep: Sweep) -> None:
    points, design = sweep.points(), sweep.design
    with st.container(horizontal=True, vertical_alignment="bottom"):
        place = st.selectbox(
            "Point",
            points,
            format_func=lambda at: (
                f"{points[at].scenario.name}: {status_text(points[at].outcome).lower()}"
            ),
            width=560,
        )
        case, limits = points[place], design.effort.limits()
        settings = make_settings(design.method, **limits, params=design.params(place))
        base_instance.open_button(view, case, settings)
    if lines := reasons(case.outcome, view.loaded.instance):
        problem(f"{status_text(case.outcome)}.", lines)


def _label(view: View, folder: Path) -> str:
    began = datetime.fromtimestamp((folder / SWEEP.name).stat().st_mtime)
    try:
        return f"{SWEEP.read(folder).title(view.loaded.instance)}, {began:%d %b %H:%M:%S}"
    except InputError:
        return f"Cannot be read, {began:%d %b %H:%M:%S}"
