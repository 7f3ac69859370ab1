"""Beside the map: what its changes cost."""

import streamlit as st

from mmirp_app.ui.common import open_plan
from mmirp_app.ui.common.open_plan import OpenPlan
from mmirp_core import Case, Evaluation
from mmirp_core.cases.repair import Repair
from mmirp_core.io.labels import as_markdown, in_weight, money
from mmirp_core.model.shortage import compared_cost


def repair_cost(
    subject: OpenPlan, case: Case, before: Evaluation, after: Evaluation, repair: Repair
) -> None:
    base, changed = subject.instance, case.variant.instance
    was, now = compared_cost(base, before).total, compared_cost(changed, after).total
    if not case.scenario.changes:
        st.metric("Cost", money(min(was, now), base))
        st.caption("Change the map, and the plan is repaired.")
        return
    unclear = 0.005 < abs(now - was) <= repair.luck
    change, share = open_plan.signed(now - was, was, base)
    st.metric("Change in cost", change, share, "off" if unclear else "inverse")
    if unclear:
        st.badge("Too small to tell from luck", color="orange")
    lines = [f"{money(now, base)} with the changes, and {money(was, base)} without."]
    unmet = [(each.unmet @ base.arrays.weight).sum() for each in (before, after)]
    if more := round(float(unmet[1] - unmet[0]), 6):
        lines.append(f"{in_weight(abs(more), base)} {'more' if more > 0 else 'less'} goes unmet.")
    if len(changed.all_depots) > len(base.all_depots):
        lines.append("The haul to a new depot is not counted.")
    if was < subject.cost - 0.005:
        lines.append("What searching gained on your plan is left out.")
    if not repair.final:
        lines.append("Still searching both, so it may move.")
    if base.goes_on:
        lines.append("Both count what is left for later. Press Done for the long run.")
    st.caption(as_markdown(" ".join(lines)))
