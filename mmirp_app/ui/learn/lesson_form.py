"""A lesson's settings. A link fills them in, and they give the link. Only a click starts a run."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from mmirp_app.present import lessons
from mmirp_app.present.lessons import Lesson
from mmirp_app.server.classroom import time_cap
from mmirp_app.ui.common import state
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.state import View
from mmirp_app.ui.solve.settings_form import parameter_grid
from mmirp_core import InputError
from mmirp_core.io.labels import counted
from mmirp_core.model.limits import MOST
from mmirp_core.solvers.settings import METHODS, Settings, check_rules

_STARTS: dict[str, tuple[Callable[[Lesson], list[Settings]], str]] = {
    "Run": (lambda lesson: [lesson.settings], "Adds one run with these settings to the charts."),
    "Fixed against adaptive": (Lesson.fixed_and_adaptive, "Two runs that differ in the rate rule."),
    "MAGA against hybrid": (Lesson.both_methods, "Two runs with the same limits and seed."),
}
_PAUSED = {"Start paused": (_STARTS["Run"][0], "Makes the first population, and waits.")}


def take_link() -> None:
    """Fill the form from the address when it is first seen. Edits then stand."""
    session, address = st.session_state, st.query_params.to_dict()
    stated = lessons.stated_in(address)
    if "lesson_method" not in session:
        _fill(Lesson.of({}))
    with refusals("The link's settings were not used"):
        lesson = lessons.read_link(address)
        if stated and stated != session.get("lesson_link"):
            _fill(lesson)
        session.lesson_link = stated


def lesson_form(view: View, tab: str = "race") -> list[str]:
    """Returns the runs that a click has just started."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _instance_fields()
        _run_fields()
    started: list[str] = []
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("Parameters", icon=":material/tune:"):
            parameter_grid("lesson_", st.session_state.lesson_method)
        clicked = [
            make
            for n, (label, (make, words)) in enumerate(
                (_PAUSED if tab == "steer" else _STARTS).items()
            )
            if st.button(
                label,
                type="secondary" if n else "primary",
                icon=":material/play_arrow:",
                help=words,
            )
        ]
        st.space("stretch")
        share = st.popover("Link to hand out", icon=":material/link:")
    with st.container(), refusals("These settings cannot be run"):
        lesson = _lesson()
        with share:
            _link(lesson, view, tab)
        for make in clicked:
            _start(lesson, make(lesson), view, tab, started)
    return started


def _instance_fields() -> None:
    session = st.session_state
    st.selectbox(
        "Instance",
        (False, True),
        format_func=lambda generated: "A generated one" if generated else "The loaded one",
        key="lesson_generated",
        persist_state="session",
    )
    label = counted(session.lesson_customers, "customer") if session.lesson_generated else "Size"
    with st.popover(label, key="lesson_size", disabled=not session.lesson_generated):
        for name in lessons.COUNTS:
            _number(name.capitalize(), name, min_value=1, max_value=MOST[name])
        _number("Instance seed", "instance_seed", min_value=0)
        st.checkbox("Mixed fleet", key="lesson_mixed_fleet", persist_state="session")


def _run_fields() -> None:
    st.selectbox(
        "Method",
        lessons.GENETIC,
        format_func=lambda name: METHODS[name].label,
        on_change=lambda: _set(_defaults()),
        key="lesson_method",
        width=170,
        persist_state="session",
    )
    optional: dict[str, Any] = {"value": None, "placeholder": "None"}
    _number("Generations", "generations", min_value=0, step=10, **optional)
    _number(
        "Time limit (s)",
        "time_limit",
        min_value=lessons.SHORTEST_LIMIT,
        step=1.0,
        format="%g",
        help=f"This server stops a run after {cap:g} s." if (cap := time_cap()) else None,
        **optional,
    )
    _number("Seed", "seed", min_value=0, width=125)


def _link(lesson: Lesson, view: View, tab: str) -> None:
    address = {"tab": tab} | lesson.address()
    if lesson.generator is None:
        named = (name for name, each in state.samples().items() if each == view.loaded.instance)
        if (sample := next(named, None)) is None:
            st.markdown(
                "A link cannot carry the loaded instance. Choose a sample, or generate one."
            )
            return
        address["instance"] = sample
    st.markdown("It fills in these settings for whoever opens it, and starts nothing.")
    link = f"{st.context.url or '/learn'}?{urlencode(address)}"
    st.code(link, language=None, wrap_lines=True, width=480)


def _start(lesson: Lesson, runs: list[Settings], view: View, tab: str, started: list[str]) -> None:
    """Adds to `started` one by one, as a class's limits may refuse the second of a pair."""
    generated, start = lesson.generated(), state.supervisor().start
    if tab == "steer":
        if lesson.settings.method != "maga":
            raise InputError("only MAGA can be paused, so choose it as the method")
        start = partial(start, pause_at=0)
    for settings in runs:
        check_rules((generated or view.loaded.instance).rules, settings.method)
    instance_id = state.keep_instance(generated) if generated else view.loaded.id
    for settings in runs:
        started.append(start(instance_id, settings))
        st.session_state.lesson_link = lesson.address()
        st.query_params.from_dict({"tab": tab, **lesson.address(), "run": started[-1]})


def _lesson() -> Lesson:
    generator = lessons.GENERATOR if st.session_state.lesson_generated else ()
    names = *generator, *lessons.RUN, *_defaults()
    return Lesson.of({name: st.session_state[f"lesson_{name}"] for name in names})


def _defaults() -> dict[str, Any]:
    return asdict(METHODS[st.session_state.lesson_method].defaults)


def _fill(lesson: Lesson) -> None:
    _set(lessons.GENERATOR | lesson.values | {"generated": lesson.generator is not None})


def _set(values: dict[str, Any]) -> None:
    st.session_state.update({f"lesson_{name}": value for name, value in values.items()})


def _number(label: str, name: str, **options: Any) -> None:
    st.number_input(label, key=f"lesson_{name}", persist_state="session", **options)
