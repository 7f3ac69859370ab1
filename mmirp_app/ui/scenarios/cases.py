"""The loaded instance's scenarios with their results, and the work on them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import streamlit as st

from mmirp_app.ui.common import base_instance
from mmirp_app.ui.common.job_panel import job_failure, job_progress
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.state import View
from mmirp_core import InputError, Instance
from mmirp_core.analysis.effort import Effort
from mmirp_core.analysis.scenarios.folder import ScenarioFolder
from mmirp_core.analysis.scenarios.results import Case, Results
from mmirp_core.analysis.scenarios.scenario import BASE, Scenario, Variant
from mmirp_core.jobs.queue import JobState
from mmirp_core.solvers.settings import make_settings

BASE_ID = "base"
REDRAW_SECONDS = 0.25


@dataclass(frozen=True)
class Standing:
    cases: dict[str, Case]  # by id, the base first
    effort: Effort
    lacking: int  # searches
    total: int
    faults: list[str]  # of scenarios that cannot be read


def standing(view: View) -> Standing:
    folder, faults = base_instance.scenario_jobs(view).stored, list[str]()
    scenarios, effort = (
        {BASE_ID: BASE, **folder.scenarios(faults)},
        base_instance.scenario_effort(view),
    )
    file = folder.results_file.stat() if folder.results_file.exists() else None
    stamp = str(folder.folder), file and (file.st_mtime_ns, file.st_size, file.st_ino)
    results, cases = _results(folder, stamp), {}
    for scenario_id, scenario in scenarios.items():
        identity = view.loaded.id, scenario.key, scenario.name
        try:
            variant = _variant(view.loaded.instance, scenario, identity)
            cases[scenario_id] = _case(results, scenario, variant, (identity, stamp))
        except InputError as error:
            faults.append(str(error))
    keys = {case.scenario.key for case in cases.values() if case.outcome.status != "infeasible"}
    lacking = sum(len(results.lacking(key, effort)) for key in keys)
    return Standing(cases, effort, lacking, len(keys) * effort.seeds, faults)


def solve(view: View, effort: Effort | None = None) -> None:
    work, start = base_instance.scenario_jobs(view), base_instance.base_plan(view)
    work.solve(
        base_instance.allowed(effort or base_instance.scenario_effort(view)),
        start[0] if start else None,
    )


def add(view: View, scenarios: Sequence[Scenario], effort: Effort | None = None) -> None:
    base_instance.scenario_jobs(view).stored.add(view.loaded.instance, scenarios)
    solve(view, effort)


def follow(view: View, show: Callable[[Standing], None] | None = None) -> None:
    """Draw the progress and `show`, again and again while the worker runs.

    Without `show`, the whole page is redrawn each time that a search ends.
    """
    work = base_instance.scenario_jobs(view)
    was_active = work.state().active
    lacking: set[int] = set()

    @st.fragment(run_every=REDRAW_SECONDS * (4 if view.loaded.large else 1) if was_active else None)
    def draw() -> None:
        job = work.state()  # asked first, so that no last result is missed
        if job.active != was_active:
            st.rerun()
        with refusals("The scenarios cannot be shown"):
            now = standing(view)
            with st.container():
                _progress(view, job, now)
            lacking.add(now.lacking)
            if show:
                show(now)
            elif len(lacking) > 1:
                st.rerun()

    draw()


def open_plan(view: View, case: Case, effort: Effort) -> None:
    assert case.plan
    note = "This is the best plan of the what-if searches, which trade their plans."
    base_instance.open_plan(view, case.variant, case.plan, make_settings(**effort.limits()), note)


def _progress(view: View, job: JobState, now: Standing) -> None:
    work = base_instance.scenario_jobs(view)
    if job.active:
        job_progress(
            work.key, base_instance.searches_done(now.total - now.lacking, now.total), work.stop
        )
        return
    job_failure(job, "The search could not go on.")
    own, base = base_instance.base_plan(view), now.cases[BASE_ID].outcome.figures
    outdone = own and base and own[1] < base.total * (1 - 1e-9)
    if len(now.cases) > 1 and (now.lacking or outdone):
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("Resume" if now.lacking else "Update", icon=":material/play_arrow:"):
                solve(view)
                st.rerun()
            st.caption(
                f"{now.lacking:,} of {now.total:,} searches have not run, so costs may still fall."
                if now.lacking
                else "The loaded run has a cheaper plan for the base, which scenarios can use."
            )


# The last argument of each stands for the others, which would be slow to hash.
@st.cache_resource(max_entries=4, show_spinner=False)
def _results(_folder: ScenarioFolder, stamp: object) -> Results:
    return _folder.results()


@st.cache_resource(max_entries=48, show_spinner=False)
def _variant(_base: Instance, _scenario: Scenario, identity: object) -> Variant:
    return _scenario.applied_to(_base)


@st.cache_resource(max_entries=48, show_spinner=False)
def _case(_results: Results, _scenario: Scenario, _variant: Variant, stamp: object) -> Case:
    return _results.case(_scenario, _variant)
