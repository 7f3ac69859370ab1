"""Flip the cells of a chromosome, and see the plan that MAGA makes of it."""

import numpy as np
import pandas as pd
import streamlit as st

from mmirp_app.charts.learn import cards
from mmirp_app.charts.learn.routes import named_routes_option
from mmirp_app.ui.common.matrix import clickable_chromosome
from mmirp_app.ui.common.widgets import live_chart, table
from mmirp_app.ui.learn.example import example, maga_and_optimum
from mmirp_core import Evaluation, Instance, Result
from mmirp_core.io.labels import money, quantity
from mmirp_core.model.arrays import Flags
from mmirp_core.model.gap import closes
from mmirp_core.model.periods import period_titles
from mmirp_core.plotting.cost_split import cost_parts
from mmirp_core.solvers.maga.feasibility import conditions, repaired


def chromosome_tab() -> None:
    instance, (maga, optimum) = example(), maga_and_optimum()
    every_period = np.ones(instance.arrays.closed.shape, dtype=bool)
    chromosome: Flags = st.session_state.setdefault("chromosome", every_period.copy())
    evaluation = repaired(instance, chromosome)
    genes, checks, plan = st.columns([3, 3.3, 3.7], gap="medium")
    with genes, st.container(gap="xsmall"):
        st.markdown("**1. Click a cell.** 1 is a visit in that period.")
        clickable_chromosome(instance, chromosome)
    with checks, st.container(gap="xsmall", key="conditions"):
        st.markdown("**2. Is it feasible?**")
        _conditions(instance, chromosome)
    with plan, st.container(gap="xsmall", key="quantities"):
        _quantities(instance, chromosome, evaluation)
    if evaluation:
        _routes(instance, evaluation)
        _costs(evaluation, maga, optimum)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(_verdict(evaluation, maga, optimum), width="stretch")
        _data(instance)
        for label, matrix in (
            ("Start over", every_period),
            ("Show MAGA’s", maga.evaluation.visited),
            ("Show the best", optimum.evaluation.visited),
        ):
            st.button(label, on_click=np.copyto, args=(chromosome, matrix))


def _conditions(instance: Instance, chromosome: Flags) -> None:
    for name, faults in conditions(instance, chromosome).items():
        mark = ":red[:material/cancel:]" if faults else ":green[:material/check_circle:]"
        more = f" And {len(faults) - 1} more." * (len(faults) > 1)
        st.markdown(f"{mark} **{name}** fails" if faults else f"{mark} {name}")
        if faults:
            st.text(faults[0] + more)


def _quantities(instance: Instance, chromosome: Flags, evaluation: Evaluation | None) -> None:
    if evaluation is None:
        st.markdown("**3. Repair gave up,** so this chromosome is dismissed.")
        return
    changed = evaluation.visited != chromosome
    repair = "Repair changed the outlined cells." if changed.any() else "No repair is needed."
    st.markdown(f"**3. Quantities.** {repair}")
    st.html(cards.quantities_card(instance, evaluation, changed))
    st.caption("Weight, over units of P1 · P2. A visit lasts until the next.")


def _routes(instance: Instance, evaluation: Evaluation) -> None:
    with st.container(gap=None):
        option = named_routes_option(instance, evaluation)
        live_chart(option, "learn_routes", 184)
        for t, column in enumerate(st.columns(instance.periods, gap=None), 1):
            loads = [
                f"{trip.route.vehicle} carries {quantity(trip.load)}"
                for trip in evaluation.trips
                if trip.route.period == t
            ]
            column.text(", ".join(loads) or "No trip", width="stretch", text_alignment="center")


def _costs(evaluation: Evaluation, maga: Result, optimum: Result) -> None:
    yours, marks = st.columns([3, 2], border=True)
    figures = cost_parts(evaluation.cost) | {"Your total": evaluation.cost.total}
    for column, (label, value) in zip(yours.columns(4), figures.items(), strict=True):
        column.metric(label, money(value))
    left, right = marks.columns(2)
    left.metric(f"MAGA, {maga.generations} generations", money(maga.cost.total))
    label = "Proven optimum" if optimum.stop_reason == "optimal" else "Best known"
    right.metric(label, money(optimum.cost.total), help="From the exact method.")


def _verdict(evaluation: Evaluation | None, maga: Result, optimum: Result) -> str:
    if evaluation is None:
        return ""
    cost, best = evaluation.cost.total, optimum.cost.total
    if closes(best, cost) and optimum.stop_reason == "optimal":
        return ":green[:material/trophy: **That is the optimum.**] No plan costs less."
    left = f"The best plan costs {money(cost - best)} less."
    if closes(maga.cost.total, cost):
        return f"**You are level with MAGA.** {left}"
    if cost < maga.cost.total:
        return f":green[**You beat MAGA.**] {left}"
    return f"**Can you beat MAGA?** It is {money(cost - maga.cost.total)} ahead."


def _data(instance: Instance) -> None:
    data = instance.arrays

    def by_product(values: np.ndarray) -> str:
        return " · ".join(map(quantity, values))

    rows = [
        {"Customer": customer.id}
        | dict(zip(period_titles(instance), map(by_product, data.demand[i]), strict=True))
        | {"Holding cost": by_product(data.holding_cost[i]), "Storage": quantity(data.storage[i])}
        for i, customer in enumerate(instance.customers)
    ]
    fleet = [
        f"{vehicle.id} holds {quantity(vehicle.capacity)}, and a trip costs "
        f"{quantity(data.fixed_cost[k, 0])} plus its distance."
        for k, vehicle in enumerate(instance.vehicles)
    ]
    with st.popover("The data", icon=":material/table:"), st.container(width=620):
        st.text(f"Demand for P1 · P2, whose units weigh {by_product(data.weight)}.")
        table(pd.DataFrame(rows))
        st.text("\n".join(fleet))
