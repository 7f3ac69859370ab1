"""Require or forbid visits, and see the price."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from mmirp_app.ui.common import base_instance, open_plan
from mmirp_app.ui.common.locks import lift_button, lock_picker
from mmirp_app.ui.common.matrix import clickable_matrix
from mmirp_app.ui.common.messages import problem
from mmirp_app.ui.common.open_plan import OpenPlan
from mmirp_app.ui.common.shortage import offer_least_shortage
from mmirp_app.ui.common.state import View
from mmirp_core import Evaluation, Instance, evaluate
from mmirp_core.cases.outcome import if_valid, money_of
from mmirp_core.cases.overrules.visits import Cell, Overrule, Rule, changed, overruled
from mmirp_core.cases.pricing import SEARCHES, Pair, cheapest
from mmirp_core.io.labels import as_markdown, counted, in_weight, money
from mmirp_core.jobs.plan_jobs import store_price
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.causes.locks import impossible_locks
from mmirp_core.model.shortage import compared_cost
from mmirp_core.model.wording import no_plan_headline
from mmirp_core.store.best_plans import known_plans
from mmirp_core.store.plan_records import Overrules, Price

MOST_ROWS, MOST_CELLS, MOST_LISTED = 100, 2500, 30


def visits_tab(view: View) -> None:
    if (opened := open_plan.current_plan(view)) is None:
        return
    job = open_plan.job_of(opened.records, "price")
    visits = (open_plan.stored(opened.records, Overrules) or Overrules()).visits
    price = open_plan.stored(opened.records, Price) if visits else None
    if price and price.plans and not if_valid(opened.instance, price.plans.ruled):
        price = None  # it was found before a trip was locked
    shown = opened.evaluation
    if price and price.plans:
        base_instance.gather(view)
        plans = _best_known(opened, price.visits, price.plans)
        shown = evaluate(opened.instance, plans.ruled)
    left, right = st.columns([5, 3], gap="medium")
    with left:
        which = "This is the re-optimised plan. " * (shown is not opened.evaluation)
        st.caption(
            f"{which}Click a visit to forbid it, or an empty cell to require one. Click again to "
            "undo."
        )
        rules = {each.cell(opened.instance): each.rule for each in visits}
        rows = _rows(opened, rules)
        on_click = partial(_change, opened)
        clickable_matrix(
            opened.instance, shown, opened.evaluation, rows, rules, on_click, opened.records.id
        )
    with right:
        with_rules = overruled(opened.instance, visits)
        causes = infeasibility_causes(with_rules) if visits else []
        _controls(opened, ready=bool(visits) and not causes and not job.active)
        with st.container():
            open_plan.watch_job(opened.records, "price", job, Price)
        with st.container():
            if causes:
                problem(f"{no_plan_headline(causes)} with these overrules.", causes)
                _ways_on(opened, with_rules)
            elif price and price.visits != visits:
                st.caption("The overrules have changed. Re-optimise to see their price.")
            elif price and price.plans:
                _price(opened, price, plans, shown, job.active)
            elif price and not job.active:
                problem(f"{price.headline} with these overrules.", price.causes)
                _ways_on(opened, with_rules)
        _overrule_list(opened, visits)


def _ways_on(opened: OpenPlan, with_rules: Instance) -> None:
    if clashes := impossible_locks(with_rules):
        lift_button(opened.records.id, list(clashes))
    elif with_rules.locked:
        lock_picker(opened.instance, opened.plan, opened.records.id)
    offer_least_shortage(with_rules)


def _best_known(opened: OpenPlan, visits: tuple[Overrule, ...], own: Pair) -> Pair:
    sides = opened.instance, overruled(opened.instance, visits)
    others = known_plans(opened.records.store, opened.loaded.id, *sides)
    free, ruled = (cheapest(each, [own.free, own.ruled, *others]) for each in sides)
    return Pair(free or own.free, ruled or own.ruled)


def _rows(opened: OpenPlan, rules: Mapping[Cell, Rule]) -> list[int]:
    customers = opened.instance.customers
    size = min(MOST_ROWS, MOST_CELLS // opened.instance.periods)
    rows = list(range(len(customers)))
    if len(rows) <= min(size, 30):
        return rows
    with st.container(horizontal=True, vertical_alignment="center"):
        text = st.text_input(
            "Find a customer", placeholder="Find a customer", label_visibility="collapsed"
        )
        rows = [i for i in rows if text.strip().casefold() in customers[i].id.casefold()]
        if st.toggle("Overruled only"):
            marked = {i for i, _ in rules}
            rows = [i for i in rows if i in marked]
        first = 0
        if len(rows) > size:
            first = st.selectbox(
                "Customers shown",
                range(0, len(rows), size),
                format_func=lambda n: f"{n + 1:,} to {min(n + size, len(rows)):,} of {len(rows):,}",
                label_visibility="collapsed",
                width=200,
            )
    if not rows:
        st.info("No customer matches.")
    return rows[first : first + size]


def _change(opened: OpenPlan, changes: Mapping[Cell, Rule | None]) -> None:
    before = opened.records.to_replace(Overrules)
    visits = changed(opened.instance, before.visits if before else (), changes)
    opened.records.write(Overrules(visits))
    if not visits:
        opened.records.discard(Price)


def _controls(opened: OpenPlan, ready: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        about = f"There are up to {SEARCHES} searches, in turn with the overrules and without."
        effort = open_plan.effort_input(opened.loaded, about)
        if st.button("Re-optimise", type="primary", icon=":material/refresh:", disabled=not ready):
            open_plan.start_job(opened.records, "price", store_price, effort)
            st.rerun()


def _price(opened: OpenPlan, price: Price, plans: Pair, ruled: Evaluation, busy: bool) -> None:
    instance, own = opened.instance, opened.cost
    unruled = evaluate(instance, plans.free)
    free, kept = compared_cost(instance, unruled), compared_cost(instance, ruled)
    extra = kept.total - free.total
    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, horizontal_alignment="distribute"):
            value, share = open_plan.signed(extra, free.total, instance)
            st.metric("Price", value, share, "inverse", width="content")
            st.metric("With overrules", money(kept.total, instance), width="content")
            st.metric("Without them", money(free.total, instance), width="content")
        split = open_plan.cost_changes(kept, free, instance)
        remarks = [
            f"{split[0].upper()}{split[1:]}. Both are the best plans found, not proven optima."
        ]
        if more := round(float(((ruled.unmet - unruled.unmet) @ instance.arrays.weight).sum()), 6):
            way = "more" if more > 0 else "less"
            remarks.append(f"They leave {in_weight(abs(more), instance)} {way} demand unmet.")
        if free.total < own - 0.005:
            remarks.append(
                f"Your plan costs {money(own, instance)}. A better one was found, and the "
                "price leaves that gain out."
            )
        if price.plans and any(
            money_of(instance, then) > money_of(instance, now) + 0.005
            for then, now in ((price.plans.free, plans.free), (price.plans.ruled, plans.ruled))
        ):
            remarks.append("A cheaper plan was found elsewhere. Re-optimise for a fair price.")
        st.caption(as_markdown(" ".join(remarks)))
        if not busy and st.button("Open this plan", icon=":material/local_shipping:"):
            overrules = counted(len(price.visits), "overrule")
            note = f"Re-optimised with {overrules}, at a price of {money(extra, instance)}."
            with_rules = overruled(instance, price.visits)
            open_plan.open_as_run(opened.records, with_rules, plans.ruled, "", note)


def _overrule_list(opened: OpenPlan, visits: tuple[Overrule, ...]) -> None:
    instance = opened.instance
    with st.container(border=True, gap=None, key="overrules"):
        if not visits:
            st.caption("No overrules yet. Click a cell of the matrix.")
            return
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{counted(len(visits), 'overrule')}**", width="stretch")
            lifted = dict.fromkeys(each.cell(instance) for each in visits)
            with st.popover("Undo all", type="tertiary"):
                st.button("Yes, undo them all", on_click=_change, args=(opened, lifted))
        for each in visits[:MOST_LISTED]:
            cell = each.cell(instance)
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.text(each.worded(instance), width="stretch")
                undo = opened, {cell: None}
                st.button("Undo", f"undo_{cell}", type="tertiary", on_click=_change, args=undo)
        if len(visits) > MOST_LISTED:
            st.caption(f"And {len(visits) - MOST_LISTED:,} more, which the matrix marks.")
