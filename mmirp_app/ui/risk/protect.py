"""Protect a plan to a level, and see what that costs."""

import streamlit as st

from mmirp_app.present.risk_tables import added_weight, miss_lines, percent
from mmirp_app.ui.common import open_plan
from mmirp_app.ui.common.messages import problem
from mmirp_app.ui.common.open_plan import OpenPlan
from mmirp_core.cases.outcome import if_valid, money_of
from mmirp_core.cases.risk.protection import Protection, meaning
from mmirp_core.io.labels import counted, money
from mmirp_core.jobs.plan_jobs import store_protection
from mmirp_core.jobs.queue import JobState
from mmirp_core.planning.risk.buffers import DEFAULT_LEVEL, LEAST_LEVEL, MOST_LEVEL
from mmirp_core.planning.risk.demand import Uncertainty


def protect_panel(opened: OpenPlan, uncertainty: Uncertainty, job: JobState) -> Protection | None:
    """Returns the protection against this uncertainty, if there is one."""
    protection = open_plan.stored(opened.records, Protection)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        level = level_input(protection.level if protection else None, f"level_{opened.records.id}")
        about = "There are several searches, with the buffers and without."
        effort = open_plan.effort_input(opened.loaded, about)
        label = f"Protect to {level:g}%"
        if st.button(label, "protect", icon=":material/shield:", disabled=job.active):
            open_plan.start_job(
                opened.records, "protect", store_protection, uncertainty, level, effort
            )
            st.rerun()
    st.caption(meaning(level))
    open_plan.watch_job(opened.records, "protect", job, Protection)
    if job.active or protection is None or protection.uncertainty != uncertainty:
        return None
    if protection.level != level:
        st.caption(f"The last result is for {protection.level:g}%. Set that level to see it.")
        return None
    if not all(if_valid(opened.instance, plan) for plan in vars(protection.plans).values()):
        st.caption("The last result does not keep the trips that were locked since. Protect again.")
        return None
    _result(opened, protection)
    return protection


def level_input(last: float | None, key: str, help: str | None = None) -> float:
    first = float(last or DEFAULT_LEVEL)
    return st.number_input(
        "Level (%)", LEAST_LEVEL, MOST_LEVEL, first, 1.0, "%g", key, help, width=140
    )


def _result(opened: OpenPlan, protection: Protection) -> None:
    instance, before, after = opened.instance, protection.before, protection.after
    free, cost = (money_of(instance, plan) for plan in vars(protection.plans).values())
    if protection.misses:
        problem(protection.verdict(), miss_lines(instance, protection))
    else:
        st.success(protection.verdict(), icon=":material/check:")
    if not (protection.firm or added_weight(instance, protection).any()):
        st.caption("No buffer was added, so your plan stands.")
        return
    price, share = open_plan.signed(cost - free, free, instance)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.metric("Cost of protection", price, share, "inverse")
        plain = {"delta_color": "off", "delta_arrow": "off"}
        for label, value, was in (
            ("Cost with buffers", money(cost, instance), f"{money(free, instance)} without"),
            ("Its fill rate", percent(after.fill_rate()), f"was {percent(before.fill_rate())}"),
            ("Its highest risk", percent(after.risk.max()), f"was {percent(before.risk.max())}"),
        ):
            st.metric(label, value, was, **plain)  # type: ignore[arg-type]
        if st.button("Open this plan", icon=":material/local_shipping:"):
            note = f"{protection.verdict()} The buffers cost {money(cost - free, instance)}."
            open_plan.open_as_run(
                opened.records, protection.instance(instance), protection.plans.ruled, "", note
            )
    if protection.firm:
        st.caption(
            f"{counted(len(protection.firm), 'customer')} could run short at a price, and in the "
            "protected plan may not."
        )
    if free < (own := opened.cost) - 0.005:
        st.caption(
            f"Your plan costs {money(own, instance)}. A cheaper one was found, and the cost "
            "of protection leaves that gain out."
        )
