"""The loaded instance's scenarios with their results, and the work on them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import streamlit as st

from mmirp_app.ui.common import base_instance
from mmirp_app.ui.common.job_panel import job_failure, job_progress
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.state import View
from mmirp_core import Case, Effort, InputError, Instance, Scenario
from mmirp_core.cases.case import SHORTAGE
from mmirp_core.cases.choosing import best_choices, cases_for
from mmirp_core.cases.folder import CaseFolder, StoredCases
from mmirp_core.cases.outcome import difference
from mmirp_core.cases.scenarios.scenario import BASE
from mmirp_core.jobs.queue import JobState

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
    work, faults, blank = base_instance.scenario_jobs(view), list[str](), {}
    for scenario_id, scenario in {BASE_ID: BASE, **work.stored.scenarios(faults)}.items():
        try:
            identity = view.loaded.id, scenario.key, scenario.name
            blank[scenario_id] = _case(view.loaded.instance, scenario, identity)
        except InputError as error:
            faults.append(str(error))
    tried = [case for choices in blank.values() for case in choices]
    listed = work.cases.path, [(case.scenario.key, case.scenario.name) for case in tried]
    # While the worker runs, it passes plans between the cases.
    found = _stored(tried, work.cases, str(listed)).read(trade=not work.state().active)
    effort, distinct = base_instance.scenario_effort(view), {c.key: c for c in found}.values()
    lacking = [seed for case in distinct for seed in case.lacking(effort)]
    total = sum(seed != SHORTAGE for case in distinct for seed in case.searches(effort))
    short = lacking.count(SHORTAGE)
    cases = dict(zip(blank, best_choices(found), strict=True))
    return Standing(cases, effort, len(lacking) - short, total, faults, bool(short))


def solve(view: View, effort: Effort | None = None) -> None:
    base_instance.scenario_jobs(view).solve(
        base_instance.allowed(effort or base_instance.scenario_effort(view)),
        base_instance.base_plan(view),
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
    base_instance.gather(view)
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


def _progress(view: View, job: JobState, now: Standing) -> None:
    work = base_instance.scenario_jobs(view)
    if job.active:
        line, share = base_instance.searches_done(now.total - now.lacking, now.total)
        if not now.lacking and now.lacking_shortage:
            line = "Looking for the least shortage where there is no plan."
        elif not now.lacking:
            line = "Checking that the differences are not the search's luck. Costs may still fall."
            share = 1 - len(now.provisional) / len(now.cases)
        if job.doing.startswith("Week") and now.cases[BASE_ID].goes_on:
            line = f"{job.doing}. {line.removesuffix(' Costs may still fall.')}"
            share += job.share / now.total * bool(now.lacking)
        job_progress(work.key, (line, share), work.stop)
        return
    job_failure(job, "The search could not go on.")
    if len(now.cases) == 1:
        return
    if now.lacking:
        left = f"{now.lacking:,} of {now.total:,} searches have not run, so costs may still fall."
        _offer(view, "Resume", left)
    elif now.lacking_shortage:
        _offer(view, "Find the least shortage", "See who runs short where there is no plan.")


def _offer(view: View, label: str, why: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button(label, icon=":material/play_arrow:"):
            solve(view)
            st.rerun()
        st.caption(why)


# The last argument of each stands for the others, which would be slow to hash.
@st.cache_resource(max_entries=48, show_spinner=False)
def _case(_base: Instance, _scenario: Scenario, identity: object) -> list[Case]:
    return cases_for(_base, _scenario)


@st.cache_resource(max_entries=16, show_spinner=False)
def _stored(_cases: list[Case], _folder: CaseFolder, identity: str) -> StoredCases:
    return StoredCases(_cases, _folder)
