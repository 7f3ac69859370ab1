"""What the Plan page says above and below its tabs: what needs attention, and the costs."""

import streamlit as st

from mmirp_app.present import attention, later, shortage
from mmirp_app.ui.common.messages import problem
from mmirp_app.ui.common.shortage import rank_again
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.common.widgets import plot
from mmirp_core import Evaluation
from mmirp_core.io.labels import money, with_unit
from mmirp_core.model.locks import shift_titles
from mmirp_core.model.miles import shown_distance
from mmirp_core.model.periods import during, period_titles
from mmirp_core.model.rules import REMEDIES
from mmirp_core.model.shortage import shown_cost
from mmirp_core.model.wording import listed
from mmirp_core.plotting.cost_split import cost_parts, cost_split_figure
from mmirp_core.store.records import Run

MOST_LOCKS_NAMED = 4


def broken_rules(loaded: Loaded, evaluation: Evaluation) -> None:
    titles, violations = period_titles(loaded.instance), evaluation.violations
    remedies = dict.fromkeys(f", or {REMEDIES[v.rule]}" for v in violations if v.rule in REMEDIES)
    problem(
        "This plan is not valid, so it cannot be downloaded. It is the closest that the search "
        f"came, and a valid one may still exist. Allow more time{''.join(remedies)}.",
        [f"{titles[violation.period - 1]}: {violation.message}" for violation in violations],
    )


def idle_day(loaded: Loaded, evaluation: Evaluation) -> None:
    """The tabs open on the first day with a trip, which must not pass for today."""
    instance, first = loaded.instance, min((t.route.period for t in evaluation.trips), default=0)
    if evaluation.valid and first != 1:
        then = (
            f"The first trip is {during(instance, first - 1)}." if first else "None is due later."
        )
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            st.badge("No trips", icon=":material/event_available:")
            st.text(f"No vehicle goes out {during(instance, 0)}. {then}")


def headline(loaded: Loaded, evaluation: Evaluation, run: Run) -> None:
    """What needs attention, beside the totals."""
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        with st.container(gap=None, key="attention"):
            if evaluation.valid:
                _attention(loaded, evaluation)
        if evaluation.valid and loaded.instance.least_shortage and run.ended:
            rank_again(loaded.id, loaded.instance, run, evaluation)
        _metrics(_totals(loaded, evaluation))


def costs(loaded: Loaded, evaluation: Evaluation, with_totals: bool = True) -> None:
    cost = shown_cost(loaded.instance, evaluation)
    figures = list(_totals(loaded, evaluation).items()) if with_totals else []
    figures[1:1] = [
        (f"{name} cost", money(value, loaded.instance)) for name, value in cost_parts(cost).items()
    ]
    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, horizontal_alignment="distribute"):
            _metrics(dict(figures))
        plot(cost_split_figure(cost, loaded.instance), "cost_split", toolbar=False)


def _attention(loaded: Loaded, evaluation: Evaluation) -> None:
    instance = loaded.instance
    if short := shortage.shortage_headline(instance, evaluation):
        st.markdown(f":red[:material/error: **{short}**]")
        first, *others = shortage.shortage_lines(instance, evaluation)
        rest = f"The Stock tab has {len(others):,} more." if len(others) > 1 else "".join(others)
        stock: str | None = f"{first} {rest}".strip()
    else:
        stock = attention.closest_to_running_out(instance, evaluation)
    if said := "\n".join(filter(None, [stock, attention.tightest_shift(instance, evaluation)])):
        st.text(said)
    if locks := list(shift_titles(instance, instance.locked).values()):
        st.text(f"Locked: {listed(locks, MOST_LOCKS_NAMED)}.")
    if left := later.left_for_later(instance, evaluation):
        st.text(left, help=later.HOW)
    elif warning := attention.living_off_the_tanks(instance, evaluation):
        hint = "To have them kept filled, say that the firm goes on: Instance, Edit, Stock rules."
        st.markdown(f":orange[:material/warning: {warning}]", help=hint)


def _totals(loaded: Loaded, evaluation: Evaluation) -> dict[str, str]:
    total, trips = shown_cost(loaded.instance, evaluation).total, evaluation.trips
    return {
        "Total cost" if evaluation.valid else "Total cost (not valid)": money(
            total, loaded.instance
        ),
        **(later.unit_cost(loaded.instance, evaluation) if loaded.instance.goes_on else {}),
        "Trips": f"{len(trips):,}",
        with_unit("Distance", loaded.instance): money(
            shown_distance(loaded.instance, sum(trip.distance for trip in trips))
        ),
    }


def _metrics(figures: dict[str, str]) -> None:
    for label, value in figures.items():
        st.metric(label, value, width="content")
