"""The way on from "no plan": one button for the least shortage, and the ranking of customers."""

import pandas as pd
import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.locks import offer_lifting, plan_again
from mmirp_app.ui.common.messages import refusals
from mmirp_core import Evaluation, Instance
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.shortage import VISIT_RULES, allowing_shortage, shortage_may_help
from mmirp_core.model.variants import with_customers
from mmirp_core.store.records import Run

LABEL = "Plan the least shortage"
LOWEST_PRIORITY, HIGHEST_PRIORITY = 0.01, 100.0


def offer_least_shortage(subject: str | Instance, run: Run | None = None) -> None:
    """For an instance that has no plan, or a run of it that found none.

    `subject` is a stored instance's id, or an instance that is stored only on the click.
    """
    if isinstance(subject, str):
        offer_lifting(subject, run)
        instance, name = _unless_hopeless(str(state.store().folder), subject), subject
    else:  # other customers must not inherit a ranking
        instance = subject if shortage_may_help(subject) else None
        name = str(hash(tuple(customer.id for customer in subject.customers)))
    if instance is None:
        return
    again = bool(instance.least_shortage)
    if again and not instance.rules & VISIT_RULES:
        return
    key = f"shortage_{run.id if run else name}"
    with st.container(horizontal=True, vertical_alignment="center"):
        label = LABEL + ", without required visits" * again
        clicked = st.button(label, key, type="primary", icon=":material/water_drop:")
        with st.popover("Rank customers", icon=":material/format_list_numbered:"):
            priorities = _ranking(instance, key)
        st.caption("Delivers as much as the fleet can, and says who runs out.")
    if clicked:
        _start(subject, instance, priorities, run, keep_visits=not again)


def rank_again(
    instance_id: str, instance: Instance, run: Run, evaluation: Evaluation | None
) -> None:
    """For a run of the least shortage, once the planner has seen who runs out."""
    key = f"shortage_again_{run.id}"
    with st.popover("Rank customers", icon=":material/format_list_numbered:"):
        clicked = st.button("Plan again", key, type="primary")  # above, so that it stays in sight
        priorities = _ranking(instance, key, evaluation)
        if clicked:
            _start(instance_id, instance, priorities, run, keep_visits=True)


@st.cache_resource(max_entries=8, show_spinner=False)
def _unless_hopeless(folder: str, instance_id: str) -> Instance | None:
    """`folder` is part of the key."""
    instance = state.store().instance(instance_id)
    return instance if instance and shortage_may_help(instance) else None


def _ranking(instance: Instance, key: str, evaluation: Evaluation | None = None) -> list[float]:
    st.caption("A higher priority is served first: with 10, what it lacks counts ten times.")
    rows = [(each.id, each.priority) for each in instance.customers]
    frame = pd.DataFrame(rows, columns=["Customer", "Priority"])
    if evaluation:
        frame.insert(1, "Short", (evaluation.unmet @ instance.arrays.weight).sum(axis=1).round(2))
        frame = frame.sort_values("Short", ascending=False, kind="stable")
    priority = st.column_config.NumberColumn(
        min_value=LOWEST_PRIORITY, max_value=HIGHEST_PRIORITY, required=True
    )
    edited = st.data_editor(
        frame,
        column_config={
            "Priority": priority,
            "Short": f"Short ({instance.weight_unit or 'weight'})",
        },
        disabled=["Customer", "Short"],
        hide_index=True,
        height=min(35 * len(rows) + 38, 280),
        key=f"{key}_ranking",
    )
    return [float(value) for value in edited["Priority"].sort_index().fillna(1)]


def _start(
    subject: str | Instance,
    instance: Instance,
    priorities: list[float],
    run: Run | None,
    keep_visits: bool,
) -> None:
    with refusals("The solve was not started"):
        instance_id = subject if isinstance(subject, str) else state.keep_instance(subject)
        ranked = with_customers(instance, priority=priorities)
        short = allowing_shortage(ranked, keep_visits=keep_visits)
        if infeasibility_causes(short):
            short = allowing_shortage(short, keep_visits=False)
        plan_again(state.keep_instance(short), instance_id, run)
