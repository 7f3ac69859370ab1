"""The controls of a MAGA run. They stand outside the live panel, so no redraw disturbs a field."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from mmirp_app.present.steering import python_call
from mmirp_app.ui.common import state
from mmirp_app.ui.common.messages import refusals
from mmirp_core.solvers.settings import METHODS, PARAMETERS
from mmirp_core.solvers.steering import STEERABLE, changed_by
from mmirp_core.store.records import Run

STEPS = {"Step": (1, ":material/skip_next:"), "Step 10": (10, ":material/fast_forward:")}
_Action = Callable[[], object]


def steering_bar(run: Run, shown_first: str) -> bool:
    """Says whether to show the population, and not only the best plan."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="steering"):
        action = _repeats(run) if run.ended else _controls(run)
        st.space("stretch")
        shown = st.segmented_control(
            "Show",
            ("Best plan", "Population"),
            default=shown_first,
            required=True,
            label_visibility="collapsed",
            key=f"shown_{shown_first}",
            persist_state="session",
        )
    with st.container(), refusals("That was not done"):
        if action:
            st.query_params.pop("instance", None)
            st.query_params.run = run.id
            action()
            st.rerun()
    return shown == "Population"


def _controls(run: Run) -> _Action | None:
    supervisor, action = state.supervisor(), None
    if not run.running:
        if st.button("Go on", icon=":material/play_arrow:", width=104):
            action = partial(supervisor.go_on, run.id)
    elif st.button("Pause", "stop_for_now", icon=":material/pause:", width=104):
        action = partial(supervisor.store.request_pause, run.id)
    for label, (generations, icon) in STEPS.items():
        if st.button(label, icon=icon, disabled=run.running):
            action = partial(supervisor.go_on, run.id, run.generation + generations)
    with st.popover("Steer", icon=":material/tune:"):
        changes = _changes(run)
    return partial(supervisor.steer, run.id, changes) if changes else action


def _changes(run: Run) -> dict[str, Any]:
    """An empty field changes nothing, as a rate has moved on by the time that it is sent."""
    now = vars(METHODS["maga"].defaults) | run.settings["params"]
    now |= changed_by(run.steering, run.generation) | dict(run.asked)
    chosen: dict[str, Any] = {}
    with st.form("steer", clear_on_submit=True, border=False, width=420):
        cells = [
            cell for _ in STEERABLE[::2] for cell in st.columns(2, vertical_alignment="bottom")
        ]
        for name, cell in zip(STEERABLE, cells, strict=False):
            about, key = PARAMETERS[name], f"steer_{name}"
            if about.choices:
                chosen[name] = cell.selectbox(
                    about.label,
                    about.choices,
                    None,
                    key=key,
                    help=about.help,
                    placeholder=now[name],
                )
            else:
                chosen[name] = cell.number_input(
                    about.label, 0.0, 1.0, None, 0.05, "%g", key, placeholder="As it is"
                )
        sent = cells[-1].form_submit_button("Apply", type="primary", width="stretch")
        st.caption("A rate moves on from its new value, unless the rate rule is off.")
    return {name: value for name, value in chosen.items() if sent and value is not None}


def _repeats(run: Run) -> _Action | None:
    if run.latest is None:
        return None

    def repeat(pause_at: int | None) -> None:
        st.query_params.run = state.supervisor().repeat(run.id, pause_at)

    words = "A new run with the same seed and the same steering, which finds the same plans."
    whole = st.button("Repeat", icon=":material/replay:", help=words)
    stepwise = st.button("Repeat step by step", icon=":material/skip_next:")
    with st.popover("In Python", icon=":material/code:"):
        call = python_call(state.supervisor().same_search(run), run)
        st.code(call, wrap_lines=True, width=520)
    return partial(repeat, 0 if stepwise else None) if whole or stepwise else None
