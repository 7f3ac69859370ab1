"""For a plan that was made again: what has changed since the one before."""

import pandas as pd
import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.common.widgets import table
from mmirp_core import Plan
from mmirp_core.io.labels import counted
from mmirp_core.model.locks import locked_shifts
from mmirp_core.model.periods import period_titles
from mmirp_core.planning import morning_report
from mmirp_core.store.plan_records import PlanRecords, Replan
from mmirp_core.store.records import Run


def replan_of(run: Run) -> Replan | None:
    with refusals("What this plan was made from cannot be read"):
        return PlanRecords(state.store(), run.id).read(Replan)
    return None


def what_changed(loaded: Loaded, plan: Plan, again: Replan) -> None:
    instance, titles = loaded.instance, period_titles(loaded.instance)
    changes = morning_report.changes(
        instance, again.yesterday, plan, instance.periods - again.after
    )
    today = sum(change.period == 1 for change in changes)
    locks = locked_shifts(instance)
    parts = [
        f"{counted(today, 'stop')} on the first day and {len(changes) - today:,} later",
        *[counted(len(again.surprises), "surprising reading")] * bool(again.surprises),
        *[f"{len(again.absences):,} off the road or closed"] * bool(again.absences),
        *[counted(len(locks), "locked trip")] * bool(locks),
    ]
    with st.expander(f"What changed: {' · '.join(parts)}", icon=":material/difference:"):
        rows = [(titles[period - 1], customer, what) for period, customer, what in changes]
        table(
            pd.DataFrame(rows, columns=["Period", "Customer", "Change"]),
            "Every stop that was planned stays as it was.",
        )
        locked = (f"Locked: {vehicle}, {titles[period - 1]}." for period, vehicle in locks)
        read = f"{counted(again.readings, 'tank')} had a reading."
        st.text("\n".join([*again.absences, read, *again.surprises, *locked, *again.notes]))
