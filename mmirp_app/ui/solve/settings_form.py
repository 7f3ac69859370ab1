"""A solve's settings, built from the library's own lists of methods, presets and parameters."""

import itertools
import uuid
from dataclasses import asdict, replace
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mmirp_app.present.methods import missing_methods
from mmirp_app.server.classroom import time_cap
from mmirp_app.ui.common import state
from mmirp_app.ui.common.frame import SOLVE, go_button, switch_to
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.state import View
from mmirp_app.ui.plan.downloads import model_downloads
from mmirp_core.io.labels import counted
from mmirp_core.model.rules import Rules
from mmirp_core.solvers.settings import (
    DEFAULT_METHOD,
    METHODS,
    PARAMETERS,
    ExactParams,
    Method,
    Parameter,
    Params,
    has_effect,
    make_settings,
    methods_for,
    unsupported_rules,
)

# Each setting and each parameter is in the session state under its own name.
_SETTINGS = ("method", "time_limit", "generations", "seed", "workers")
PANEL_WIDTH = 272
_LARGEST_EXACT = 2**53 - 1  # in a browser


def solve_or_watch(view: View) -> None:
    """One click to a running solve, from any page."""
    if view.run and view.run.running:
        go_button(SOLVE, view, "Watch the solve")
    elif _solve_button(view):
        _start(view)


def _solve_button(view: View) -> bool:
    blocked = bool(view.loaded.causes or (view.run and view.run.running))
    return st.button("Solve", type="primary", icon=":material/play_arrow:", disabled=blocked)


def _start(view: View) -> None:
    """Start a run with the settings in the form, and go and watch it."""
    _fill_from(view)
    with refusals("The solve was not started"):
        chosen = {name: st.session_state[name] for name in _SETTINGS}
        if not _method().genetic:  # the form does not show these, so they must not apply
            chosen |= {"generations": None, "seed": 1, "workers": None}
        settings = make_settings(**chosen, params=_params())
        run_id = state.supervisor().start(view.loaded.id, settings)
        switch_to(SOLVE, {"run": run_id})


def settings_form(view: View) -> DeltaGenerator:
    """Only what the chosen method uses is shown. Returns the place for the rest of the page."""
    _fill_from(view)
    method, rules = _method(), view.loaded.instance.rules
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        st.title(SOLVE.title, anchor=False, width=85)
        _method_and_preset(rules)
        empty = "to stop by the generation limit alone" if method.genetic else "for the default"
        cap = time_cap()
        _number(
            "Time limit (s)",
            "time_limit",
            value=None,
            min_value=0.1,
            max_value=cap,
            step=5.0,
            format="%g",
            help=f"This server allows up to {cap:g} s." if cap else f"Leave it empty {empty}.",
        )
        if method.genetic:
            _number(
                "Seed",
                "seed",
                min_value=0,
                max_value=_LARGEST_EXACT,
                help="The same seed, generation limit and workers give the same plan.",
            )
        advanced = _params() and st.toggle(
            "Advanced settings", key="advanced", persist_state="session"
        )
        clicked = _solve_button(view)
    if words := missing_methods(rules, st.session_state.method) or method.help * (not _params()):
        st.caption(words)
    if method.genetic and not advanced and (limits := _advanced_limits()):
        st.caption(f"Advanced settings limit the search to {limits}.")
    if "formulation" in _params():
        model_downloads(view.loaded, st.session_state.formulation)
    with st.container(horizontal=True, wrap=False):
        rest = st.container(width="stretch")
        if advanced:  # beside the live charts, so that it neither covers them nor pushes them down
            with st.container(width=PANEL_WIDTH):
                _advanced(rules)
    if clicked:
        _start(view)
    return rest


def _method() -> Method:
    return METHODS[st.session_state.method]


def _params() -> dict[str, Any]:
    return {name: st.session_state[name] for name in asdict(_method().defaults)}


def _advanced_limits() -> str:
    """The preset box gives changed parameters away, and nothing else would show these."""
    limits = {"generation": st.session_state.generations}
    if _method().parallel and not time_cap():
        limits["core"] = st.session_state.workers
    return " and ".join(counted(n, noun) for noun, n in limits.items() if n is not None)


def _method_and_preset(rules: Rules) -> None:
    method = _method()
    st.selectbox(
        "Method",
        _offered(rules),
        format_func=lambda name: METHODS[name].label,
        key="method",
        help="\n\n".join(f"**{each.label}.** {each.help}" for each in METHODS.values()),
        on_change=_reset_advanced,
        width=165,
        persist_state="session",
    )
    presets = [name for name, each in method.presets.items() if _applies(rules, each)]
    if len(presets) > 1:
        _preset(method, presets)


def _offered(rules: Rules) -> list[str]:
    return methods_for(rules) or [DEFAULT_METHOD]  # whose refusal then names the rule


def _applies(rules: Rules, params: Params) -> bool:
    return not unsupported_rules(rules, st.session_state.method, params)


def _preset(method: Method, names: list[str]) -> None:
    """A box is replaced, never set: a late echo of its old value would undo the user's edits."""
    session = st.session_state
    shown = next((name for name in names if asdict(method.presets[name]) == _params()), None)
    key = session.get("preset_box", "")
    if not key.startswith(method.label) or session.get(key, "") != shown:
        key = session.preset_box = f"{method.label} {uuid.uuid4()}"

    def fill() -> None:
        if key == session.preset_box and (chosen := method.presets.get(session.get(key, ""))):
            _set_params(chosen)

    st.selectbox(
        "Preset",
        names,
        names.index(shown) if shown else None,
        key=key,
        placeholder="Custom",
        help="Fills in the parameters under Advanced settings.",
        on_change=fill,
        width=150,
    )


def _advanced(rules: Rules) -> None:
    method, params = _method(), _params()
    cells = (cell for _ in itertools.count() for cell in st.columns(2, gap="xsmall"))
    for name, default in asdict(method.defaults).items():
        parameter = PARAMETERS[name]
        if name == "formulation" and not _applies(rules, ExactParams("paper")):
            parameter = replace(parameter, choices=("strong",))
        with next(cells) if method.genetic else st.container():
            idle = not has_effect(name, params.get("adaptation"))
            parameter_input(name, parameter, type(default), idle)
    if not method.genetic:
        return
    with next(cells):
        words = "Stop after this many generations, or at the time limit if that comes first."
        optional: dict[str, Any] = {"value": None, "placeholder": "None", "help": words}
        _number("Generation limit", "generations", min_value=0, step=10, **optional)
    if method.parallel and not time_cap():  # in a class, a solve has one core
        with next(cells):
            optional |= {"placeholder": "All", "help": "Processor cores to search on."}
            _number("Workers", "workers", min_value=1, **optional)


def parameter_grid(prefix: str, method: str) -> None:
    """A GA's parameters in a popover. Each is in the session state under `prefix` and its name."""
    session, defaults = st.session_state, asdict(METHODS[method].defaults)
    values = {name: session.setdefault(prefix + name, usual) for name, usual in defaults.items()}
    grid = st.container(width=640)
    cells = (cell for _ in itertools.count() for cell in grid.columns(4))
    for name, default in defaults.items():
        with next(cells):
            idle = not has_effect(name, values["adaptation"])
            parameter_input(prefix + name, PARAMETERS[name], type(default), idle)


def parameter_input(key: str, parameter: Parameter, kind: type, idle: bool) -> None:
    """`idle`: the other settings leave it without effect."""
    options: dict[str, Any] = {"help": parameter.help, "disabled": idle}
    if parameter.choices:
        st.selectbox(
            parameter.label, parameter.choices, key=key, persist_state="session", **options
        )
    elif kind is bool:
        st.toggle(parameter.label, key=key, persist_state="session", **options)
    else:
        _number(
            parameter.label,
            key,
            min_value=kind(parameter.least),
            max_value=kind(parameter.most),
            step=1 if kind is int else 0.01,
            format="%d" if kind is int else "%g",
            **options,
        )


def _number(label: str, key: str, **options: Any) -> None:
    st.number_input(label, key=key, persist_state="session", **options)


def _set_params(params: Params) -> None:
    st.session_state.update(asdict(params))


def _reset_advanced() -> None:
    """What was set for one method must not govern another."""
    _set_params(_method().defaults)
    st.session_state.update(generations=None, workers=None)


def _fill_from(view: View) -> None:
    """Show a run's own settings when it is first seen, as after a reload. Edits then stand."""
    session, run, rules = st.session_state, view.run, view.loaded.instance.rules
    unseen = run is not None and session.get("settings_of") != run.id
    missing = any(name not in session for name in _SETTINGS)
    if unseen or missing or any(name not in session for name in asdict(_method().defaults)):
        settings = make_settings(**run.settings) if run else make_settings()
        values = asdict(state.supervisor().allowed(settings))
        session.update(values.pop("params"), **values, settings_of=run.id if run else None)
    if session.method not in _offered(rules):  # it was chosen for another instance
        session.method = _offered(rules)[0]
        _reset_advanced()
    if session.method == "exact" and not _applies(rules, ExactParams(session.formulation)):
        session.formulation = "strong"
