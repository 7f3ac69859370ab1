"""The loaded instance's scenarios with their results, and the work on them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import streamlit as st

from mmirp_app.ui.common import base_instance
from mmirp_app.ui.common.job_panel import job_failure, job_progress
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.state import View
from mmirp_core import InputError, Instance
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.outcome import difference
from mmirp_core.cases.scenarios.folder import ScenarioFolder
from mmirp_core.cases.scenarios.results import Case, Results
from mmirp_core.cases.scenarios.scenario import BASE, Scenario, Variant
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
    lacking_shortage: bool

    @property
    def provisional(self) -> list[Case]:
        base = self.cases[BASE_ID].outcome
        found = ((case, difference(case.outcome, base)) for case in self.cases.values())
        return [case for case, change in found if change and change.provisional]

    @property
    def done(self) -> int:
        """Rises as searches end, those that only check included."""
        outcomes = [case.outcome for case in self.cases.values()]
        return sum(len(o.seed_costs) + bool(o.shortfall) for o in outcomes) - self.lacking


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
    short = any(results.lacks_shortage(case.scenario.key, effort) for case in cases.values())
    return Standing(cases, effort, lacking, len(keys) * effort.seeds, faults, short)


def solve(view: View, effort: Effort | None = None) -> None:
    work, start = base_instance.scenario_jobs(view), base_instance.base_plan(view)
    work.solve(
        base_instance.allowed(effort or base_instance.scenario_effort(view)),
        start[0] if start else None,
        base_instance.checking_seconds(),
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
    seen: set[int] = set()

    @st.fragment(run_every=REDRAW_SECONDS * (4 if view.loaded.large else 1) if was_active else None)
    def draw() -> None:
        job = work.state()  # asked first, so that no last result is missed
        if job.active != was_active:
            st.rerun()
        with refusals("The scenarios cannot be shown"):
            now = standing(view)
            with st.container():
                _progress(view, job, now)
            seen.add(now.done)
            if show:
                show(now)
            elif len(seen) > 1:
                st.rerun()

    draw()


def open_plan(view: View, case: Case, effort: Effort) -> None:
    settings = make_settings(**effort.limits())
    if case.plan:
        note = "This is the best plan that any of the what-if searches found."
        base_instance.open_plan(view, case.variant, case.plan, settings, note)
    elif case.short_plan:
        base_instance.open_short_plan(view, case.variant, case.short_plan, settings)


def _progress(view: View, job: JobState, now: Standing) -> None:
    work = base_instance.scenario_jobs(view)
    if job.active:
        line, share = base_instance.searches_done(now.total - now.lacking, now.total)
        if not now.lacking and now.lacking_shortage:
            line = "Looking for the least shortage where there is no plan."
        elif not now.lacking:
            line = "Checking that the differences are not the search's luck. Costs may still fall."
            share = 1 - len(now.provisional) / len(now.cases)
        job_progress(work.key, (line, share), work.stop)
        return
    job_failure(job, "The search could not go on.")
    if len(now.cases) == 1:
        return
    own, base = base_instance.base_plan(view), now.cases[BASE_ID].outcome.figures
    outdone = own is not None and (base is None or own[1] < base.total * (1 - 1e-9))
    if now.lacking:
        left = f"{now.lacking:,} of {now.total:,} searches have not run, so costs may still fall."
        _offer(view, "Resume", left)
    elif own and outdone:
        # By itself only once, so that Stop or a failure is not answered with another start.
        if st.session_state.get(taken := f"taken_{view.loaded.id}") != own[1]:
            st.session_state[taken] = own[1]
            solve(view)
            st.rerun()
        _offer(view, "Update", "A cheaper plan for the base has been found elsewhere.")
    elif now.lacking_shortage:
        _offer(view, "Find the least shortage", "See who runs short where there is no plan.")


def _offer(view: View, label: str, why: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button(label, icon=":material/play_arrow:"):
            solve(view)
            st.rerun()
        st.caption(why)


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
