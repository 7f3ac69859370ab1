"""One generation of a real search, a step at a time."""

from typing import Any

import streamlit as st

from mmirp_app.ui.learn import breeding, selection
from mmirp_app.ui.learn.example import example
from mmirp_app.ui.learn.rate_update import rate_update
from mmirp_app.ui.solve.settings_form import parameter_input
from mmirp_core.solvers.maga.trace import last_generation
from mmirp_core.solvers.settings import METHODS, PARAMETERS, Settings, make_settings

CHOICES = ("selection", "crossover", "mutation", "survival", "adaptation")
STEPS = ("Selection", "Crossover", "Mutation", "Repair", "Survivors", "Rates")
POPULATION = 6  # so that all of it fits on a screen
FIRST_SEED = 147  # its first generation has something to show at every step
MOST_GENERATIONS = 100


def generation_tab() -> None:
    instance, (step, settings) = example(), _controls()
    generation, chosen = last_generation(instance, settings), vars(settings.params)
    with st.container(key="traced"):
        if step == "Selection":
            selection.parents(instance, generation, chosen["selection"])
        elif step == "Crossover":
            breeding.crossovers(instance, generation, POPULATION, chosen["crossover"])
        elif step == "Mutation":
            breeding.mutations(instance, generation, POPULATION, chosen["mutation"])
        elif step == "Repair":
            breeding.repairs(instance, generation)
        elif step == "Survivors":
            selection.survivors(instance, generation, chosen["survival"])
        else:
            rate_update(generation, settings.params)


def _controls() -> tuple[str, Settings]:
    session = st.session_state
    for key, first in {"step": STEPS[0], "generation": 1, "seed": FIRST_SEED}.items():
        session.setdefault(f"trace_{key}", first)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        step = st.segmented_control(
            "Step", STEPS, required=True, key="trace_step", persist_state="session"
        )
        at_end = step == STEPS[-1] and session.trace_generation == MOST_GENERATIONS
        st.button(
            "Next",
            type="primary",
            icon=":material/arrow_forward:",
            on_click=_next,
            args=(session.trace_step, session.trace_generation),
            disabled=at_end,
        )
        field: dict[str, Any] = {"persist_state": "session", "width": 122}
        number = st.number_input("Generation", 1, MOST_GENERATIONS, key="trace_generation", **field)
        seed = st.number_input("Seed", 0, 10**9, key="trace_seed", **field)
        with st.popover("Operators"):
            params = {name: _choice(name) for name in CHOICES}
    params |= {"population": POPULATION, "patience": MOST_GENERATIONS + 1}
    return step or STEPS[0], make_settings("maga", generations=number, seed=seed, params=params)


def _choice(name: str) -> Any:
    """It begins as a lesson's link has it."""
    session, key = st.session_state, f"trace_{name}"
    session.setdefault(key, session.get(f"lesson_{name}", vars(METHODS["maga"].defaults)[name]))
    parameter_input(key, PARAMETERS[name], str, idle=False)
    return session[key]


def _next(step: str, generation: int) -> None:
    carry, place = divmod(STEPS.index(step) + 1, len(STEPS))
    st.session_state.trace_step = STEPS[place]
    st.session_state.trace_generation = min(generation + carry, MOST_GENERATIONS)
