"""The Scenarios page: common questions a click away, and a row for each scenario."""

import html
from functools import partial

import streamlit as st

from mmirp_app.ui.common import base_instance
from mmirp_app.ui.common.answer import answer_box
from mmirp_app.ui.common.drop_box import drop_box
from mmirp_app.ui.common.locks import LIFT
from mmirp_app.ui.common.messages import refusals, remarks
from mmirp_app.ui.common.state import View
from mmirp_app.ui.common.undo import offer_undo
from mmirp_app.ui.common.widgets import download, plot
from mmirp_app.ui.scenarios import cases, on_the_map, scenario_form
from mmirp_app.ui.scenarios.cases import BASE_ID, Standing
from mmirp_core import Case, Effort, Instance, Scenario
from mmirp_core.cases.break_even import fleet_findings
from mmirp_core.cases.comparison import (
    VERDICTS,
    caveats,
    change_text,
    cost_text,
    hidden_costs,
    lives_off_stock,
    reasons,
    status_text,
    unit_cost_text,
)
from mmirp_core.cases.effort import MOST_SEEDS
from mmirp_core.cases.outcome import Outcome, difference
from mmirp_core.cases.scenarios.common import common_scenarios, electric_swap, lifting_locks
from mmirp_core.cases.scenarios.scenario import parse_scenarios, scenarios_json
from mmirp_core.io.files import check_size
from mmirp_core.io.labels import as_markdown, in_weight
from mmirp_core.io.trash import Deleted
from mmirp_core.plotting.case_costs import case_costs_figure
from mmirp_core.solvers.settings import make_settings

_SMALL = '<div style="font-size: 0.85rem; opacity: 0.7">{}</div>'  # a caption would read Markdown
_COLOURS = {
    "short": "red",
    "infeasible": "red",
    "not_found": "orange",
    "real": "green",
    "inconclusive": "orange",
    "untested": "orange",
}


def settings(view: View) -> Effort:
    saved = base_instance.scenario_effort(view)
    with st.popover("Search settings", icon=":material/tune:"):
        effort = base_instance.effort_inputs(f"effort_{view.loaded.id}_{saved}", saved)
        if st.button("Apply", disabled=not base_instance.scenario_jobs(view).stored.scenarios()):
            cases.solve(view, effort)
            st.rerun()
    return effort


def files(view: View, effort: Effort) -> None:
    folder = base_instance.scenario_jobs(view).stored
    with st.popover("Import and export", icon=":material/import_export:"):
        if saved := list(folder.scenarios().values()):
            name = f"{view.loaded.instance.name}-scenarios"
            download("Export all scenarios", partial(scenarios_json, saved), name, ".json")
        for name, content in drop_box("Import scenarios (.json)", "scenario_file"):
            with refusals("The scenarios cannot be imported"):
                check_size(len(content), name)
                cases.add(view, parse_scenarios(content, name), effort)
                st.rerun()


def quick_buttons(view: View, effort: Effort) -> None:
    there = {
        scenario.key for scenario in base_instance.scenario_jobs(view).stored.scenarios().values()
    }
    row = st.container(horizontal=True, gap="xsmall")
    for scenario in common_scenarios(view.loaded.instance):
        if row.button(scenario.name, disabled=scenario.key in there):
            with refusals("The scenario cannot be added"):
                cases.add(view, [scenario], effort)
                st.rerun()
    electric = electric_swap(view.loaded.instance)
    begin = partial(scenario_form.begin, view)
    asked = "max_distance", "cost_per_distance"  # a diesel's would give a false answer
    row.button(f"{electric.name}…", on_click=partial(begin, electric, asked=asked))
    row.button("Your own", icon=":material/add:", type="primary", on_click=begin)
    row.button(
        "Change the map", icon=":material/open_with:", on_click=on_the_map.begin, args=(view,)
    )


def undo_deleting(view: View) -> None:
    folder = base_instance.scenario_jobs(view).stored

    def restore(deleted: Deleted) -> None:
        folder.restore(deleted)
        base_instance.scenario_jobs(view).tidy(view.loaded.instance)
        if cases.standing(view).lacking:
            cases.solve(view)

    if last := folder.last_deleted():
        offer_undo(last[0], last[1].name, restore)


def rows(view: View, now: Standing) -> None:
    remarks(now.faults)
    if len(now.cases) == 1:
        st.info(
            "Press a question above. It is solved at once, starting from the base's plan, and "
            "you see what it costs."
        )
        return
    answer_box(view.loaded.instance, list(now.cases.values()))
    base = now.cases[BASE_ID].outcome
    for scenario_id, case in now.cases.items():
        with st.container(border=True, gap="xsmall", key=f"case_{scenario_id}"):
            about, cost, actions = st.columns([4, 4.2, 2.3], vertical_alignment="center")
            with about.container(gap=None):
                st.text(case.scenario.name)
                if details := _details(case):
                    st.html(_SMALL.format(html.escape(details)))
            with cost.container(gap=None):
                st.markdown(as_markdown(_cost_line(case.outcome, base, view.loaded.instance)))
                if case.outcome.long_run:
                    each = _per_unit(case.outcome, base, view.loaded.instance)
                    st.html(_SMALL.format(html.escape(each)))
            with actions.container(horizontal=True, horizontal_alignment="right", gap="xsmall"):
                _actions(view, scenario_id, case, now.effort)
            new, old = case.outcome.figures, base.figures
            if lines := reasons(case.outcome, view.loaded.instance):
                st.text("\n".join(lines[:3]))
            elif new and old and (hidden := hidden_costs(new, old, view.loaded.instance)):
                st.caption(hidden)
            if scenario_id != BASE_ID and case.status in ("infeasible", "not_found"):
                _offer_lifting(view, scenario_id, case)
            if lines := fleet_findings(case, now.cases[BASE_ID]):
                st.text(" ".join(lines))
            if lines := caveats(case.outcome):
                st.html(_SMALL.format(html.escape(" ".join(lines))))
    offer_more_checks(view, now)
    if not base_instance.scenario_jobs(view).state().active:  # or it would flicker
        outcomes = [case.outcome for case in now.cases.values()]
        plot(case_costs_figure(outcomes, view.loaded.instance), "case_costs", toolbar=False)


def _offer_lifting(view: View, scenario_id: str, case: Case) -> None:
    instance, scenario = case.variant.instance, case.scenario
    if instance.locked and st.button("Lift locks here", f"lift_{scenario_id}", icon=LIFT):
        with refusals("The scenario cannot be changed"):
            lifted = Scenario.of([*scenario.changes, *lifting_locks(instance)], scenario.name)
            base_instance.scenario_jobs(view).stored.replace(
                view.loaded.instance, scenario_id, lifted
            )
            cases.solve(view)
            st.rerun()


def offer_more_checks(view: View, now: Standing) -> None:
    """Where checking was stopped, or ended at its cap."""
    if not now.provisional or base_instance.scenario_jobs(view).state().active:
        return
    seeds = max(now.effort.seeds, *(len(case.outcome.seed_costs) for case in now.provisional)) + 1
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Check further", icon=":material/repeat:", disabled=seeds > MOST_SEEDS):
            cases.solve(view, Effort.of(**now.effort.limits(), seeds=seeds))
            st.rerun()
        st.caption("A provisional difference may be the search's luck. Longer searches help too.")


def _details(case: Case) -> str:
    changes = ", ".join(each.worded(case.variant.instance) for each in case.scenario.changes)
    return " ".join(
        [f"{changes}."] * (changes not in ("", case.scenario.name)) + [*case.variant.notes]
    )


def _cost_line(outcome: Outcome, base: Outcome, instance: Instance) -> str:
    """Markdown."""
    parts = [f"**{cost_text(outcome, instance)}**"] if outcome.shown else []
    if outcome.figures is None:
        parts.append(f":{_COLOURS.get(outcome.status, 'gray')}-badge[{status_text(outcome)}]")
    elif outcome is not base and base.figures and (found := difference(outcome, base)):
        if found.verdict != "same" and found.rounded:
            parts.append(change_text(found, instance))
        parts.append(f":{_COLOURS.get(found.verdict, 'gray')}-badge[{VERDICTS[found.verdict]}]")
        if lives_off_stock(outcome.figures, base.figures):
            parts.append(":orange-badge[Lives off stock]")
    return " &nbsp; ".join(parts)


def _per_unit(outcome: Outcome, base: Outcome, instance: Instance) -> str:
    new, old = outcome.shown, base.figures
    assert new
    text = unit_cost_text(new, instance)
    if outcome is not base and outcome.figures and old and old.unit_cost:
        change = round(100 * (new.unit_cost / old.unit_cost - 1))
        text += f" ({change:+}%)".replace("-", "−") * bool(change)
    return f"{text}, with {in_weight(float(f'{new.delivered:.3g}'), instance)} delivered"


def _actions(view: View, scenario_id: str, case: Case, effort: Effort) -> None:
    base_instance.open_button(view, case, make_settings(**effort.limits()), f"plan_{scenario_id}")
    with st.popover(
        "More", disabled=scenario_id == BASE_ID, key=f"more_{scenario_id}_{scenario_form.turn()}"
    ):
        if scenario_id == BASE_ID:
            return
        for label, icon, target in (("Edit", "edit", scenario_id), ("Copy", "content_copy", None)):
            if st.button(label, key=f"{label}_{scenario_id}", icon=f":material/{icon}:"):
                scenario_form.begin(view, case.scenario, target)
                st.rerun()
        if st.button("Edit on the map", key=f"map_{scenario_id}", icon=":material/open_with:"):
            on_the_map.begin(view, scenario_id)
            st.rerun()
        content = partial(scenarios_json, [case.scenario])
        download("Export", content, case.scenario.name, ".json", key=f"export_{scenario_id}")
        if st.button("Delete", key=f"delete_{scenario_id}", icon=":material/delete:"):
            work = base_instance.scenario_jobs(view)
            work.stored.delete(scenario_id)
            work.tidy(view.loaded.instance)
            if work.state().active:
                cases.solve(view)  # so that the worker drops it
            st.rerun()
