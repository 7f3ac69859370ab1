"""Upload the plan that is driven today, and see what optimising would save."""

import dataclasses
from functools import partial

import streamlit as st

from mmirp_app.present.shortage import badges
from mmirp_app.ui.common import base_instance, open_plan, state
from mmirp_app.ui.common.drop_box import drop_box
from mmirp_app.ui.common.frame import PLAN, switch_to
from mmirp_app.ui.common.job_panel import job_progress
from mmirp_app.ui.common.messages import problem, refusals, remarks
from mmirp_app.ui.common.run_status import outcome, status_line
from mmirp_app.ui.common.shortage import offer_least_shortage
from mmirp_app.ui.common.state import Loaded, View
from mmirp_app.ui.common.undo import offer_undo
from mmirp_app.ui.common.widgets import download, heading
from mmirp_app.ui.plan import summary
from mmirp_core import Evaluation, Instance, evaluate
from mmirp_core.cases.pricing import cheapest
from mmirp_core.io.labels import as_markdown, counted, in_weight, money, shortened
from mmirp_core.io.stop_list import parse_plan, stop_list_template
from mmirp_core.model.given_up import given_up
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.best_plans import known_plans
from mmirp_core.store.plan_records import PlanRecords, Today
from mmirp_core.store.records import Run


def today_tab(view: View) -> None:
    loaded, records = view.loaded, PlanRecords(state.store(), view.loaded.id)
    _upload(loaded, records)
    if (today := open_plan.stored(records, Today)) is None:
        if deleted := records.deleted(Today):
            offer_undo(deleted, "your usual plan")
        st.info("Upload it to see its cost, any rule that it breaks, and what optimising saves.")
        return
    evaluation = evaluate(loaded.instance, today.plan)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(badges(loaded.instance, evaluation), width="content")
        st.text(shortened(today.file_name, 80), width="stretch")
        if evaluation.valid and st.button("Open your usual plan", icon=PLAN.icon):
            note = f"Uploaded as {today.file_name}."
            open_plan.open_as_run(records, loaded.instance, today.plan, "Usual plan", note)
        st.button("Remove", icon=":material/delete:", on_click=records.delete, args=(Today,))
    summary.costs(loaded, evaluation)
    with st.container(border=True, gap="xsmall", key="today_saving"):
        _optimising(view, records, today, evaluation)
    if not evaluation.valid:
        headline = f"Your usual plan breaks {counted(len(evaluation.violations), 'rule')}."
        problem(headline, open_plan.broken_lines(loaded.instance, evaluation))
    remarks(today.notes)


def _upload(loaded: Loaded, records: PlanRecords) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label = "The plan that you usually drive: a list of stops (.xlsx, .csv), or a plan as .json"
        dropped = drop_box(label, "today_upload")
        template = partial(stop_list_template, loaded.instance)
        download("Download the template", template, f"{loaded.instance.name}-stops")
    with st.container():
        for name, content in dropped:
            with refusals("The file was not loaded"):
                plan, notes, _ = parse_plan(loaded.instance, name, content)
                records.write(Today(name, plan, tuple(notes)))


def _optimising(view: View, records: PlanRecords, today: Today, evaluation: Evaluation) -> None:
    loaded, run = view.loaded, state.fresh_run(today.run_id) if today.run_id else None
    base_instance.gather(view)
    plan = cheapest(loaded.instance, known_plans(records.store, loaded.id, loaded.instance))
    best = evaluate(loaded.instance, plan) if plan else None
    if best and evaluation.valid and not run and best.objective > evaluation.objective - 0.005:
        best = None  # no search has tried to beat it yet
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(gap=None):
            _saving(loaded.instance, evaluation, best)
        effort = open_plan.effort_input(loaded, "One search, which starts from your usual plan.")
        busy = bool(run and run.running)
        if st.button("Optimise", type="primary", disabled=busy or bool(loaded.causes)):
            settings = make_settings(**effort.limits())
            with refusals("The search was not started"):
                run_id = state.supervisor().start(loaded.id, settings, start=today.plan)
                records.write(dataclasses.replace(today, run_id=run_id))
                st.rerun()
        if plan and best and st.button("Open the optimised plan", icon=PLAN.icon):
            for each in (run, view.run):
                if each and records.store.plan(each.id) == plan:
                    switch_to(PLAN, {"run": each.id})
            note = "This is the best plan found for the instance."
            open_plan.open_as_run(records, loaded.instance, plan, "", note)
    if loaded.causes:
        problem("No plan can keep every rule of this instance.", loaded.causes)
        offer_least_shortage(loaded.id)
    if run and run.running:
        _searching(run)
    elif run:
        outcome(run)


def _saving(instance: Instance, today: Evaluation, best: Evaluation | None) -> None:
    if best is None:
        heading("What would optimising save?")
        return
    if instance.least_shortage:  # its costs are not money
        lost = [
            in_weight(given_up(instance, each).unmet_weight, instance, "by weight")
            for each in (best, today)
        ]
        heading(f"The best plan found leaves {lost[0]} unmet, against {lost[1]}")
        return
    before, after = today.with_later.total, best.with_later.total
    if round(before - after, 2) > 0:
        heading(f"Optimising saves {money(before - after, instance)} ({1 - after / before:.1%})")
    elif today.valid:
        heading("No cheaper plan was found")
        return
    elif not round(after - before, 2):
        heading("Keeping every rule costs no more")
    else:
        heading(f"Keeping every rule costs {money(abs(after - before), instance)} more")
    changes = open_plan.cost_changes(best.with_later, today.with_later, instance)
    unlike = " Your plan's cost includes nothing for the rules that it breaks." * (not today.valid)
    text = f"The best valid plan found costs {money(after, instance)}: {changes}.{unlike}"
    st.caption(as_markdown(text))


@st.fragment(run_every=0.5)
def _searching(drawn: Run) -> None:
    if (run := state.fresh_run(drawn.id)) is None or not run.running:
        st.rerun()
    told = status_line(run), run.latest.fraction if run.latest else 0.0
    job_progress(run.id, told, partial(state.supervisor().stop, run.id))
