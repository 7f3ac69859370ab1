"""The settings of a new study."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from mmirp_app.present.field_words import fault_text
from mmirp_app.present.lessons import LARGEST_WHOLE, SHORTEST_LIMIT
from mmirp_app.present.study_tables import description, duration, method_name
from mmirp_app.server.classroom import job_cores, time_cap, within_cap
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.state import View
from mmirp_app.ui.experiments import studies
from mmirp_app.ui.importing.uploads import UPLOAD_TYPES
from mmirp_app.ui.solve.settings_form import parameter_grid
from mmirp_core import InputError, read_instance
from mmirp_core.cases.studies.design import (
    FORMULATIONS,
    MOST_SEEDS,
    PRESETS,
    STUDY_METHODS,
    StudyDesign,
    check_methods,
    make_design,
)
from mmirp_core.cases.studies.instances import (
    MOST_COPIES,
    TABLE_1_SIZES,
    StudyInstances,
    own,
    table_1,
)
from mmirp_core.cases.studies.named import LONGEST_NAME, GaSettings, parse_named
from mmirp_core.cases.studies.study import Study
from mmirp_core.io.answers import Question
from mmirp_core.io.labels import counted
from mmirp_core.model.errors import Fault
from mmirp_core.solvers.settings import METHODS

_PRESET_LABELS = {"quick": "Quick", "full": "Full study", "claim": "Test a claim"}
_FIRST_CLAIM = ("Fixed rates: adaptation=off", "Adaptive rates: adaptation=operator")
_TABLE_1, _OWN = "The paper's Table 1", "My own files"
_table_1 = st.cache_resource(max_entries=8, show_spinner=False)(table_1)


def study_form(view: View, handed: Sequence[str] = ()) -> None:
    """`handed`: named settings from the address, to test on instances of the loaded one's size."""
    with st.container(horizontal=True, gap="large"):
        first = list(PRESETS).index("claim" if handed else "quick")
        name = st.radio("Preset", PRESETS, first, _PRESET_LABELS.__getitem__, horizontal=True)
        source = st.radio("Instances", (_TABLE_1, _OWN), horizontal=True)
    claim, limits = _apart(handed) if handed and name == "claim" else (_FIRST_CLAIM, {})
    lines = _named_lines(claim) if name == "claim" else []
    files = []
    if source == _OWN:
        files = st.file_uploader("One instance a file", UPLOAD_TYPES, True, key="study_files")
    # The preset is in each widget's key, so that choosing another resets them.
    with st.expander("Sizes, methods and limits"):
        like = len(view.loaded.instance.customers) if handed and lines else None
        subset = _subset(name, like) if source == _TABLE_1 else None
        settings = _settings(name, PRESETS[name].settings | limits)
    if not (subset or files):
        st.caption("Add the instances to compare the methods on. Two or more allow the tests.")
        return
    with refusals("The study cannot start"):
        chosen = _table_1(*subset) if subset else _own([(f.name, f.getvalue()) for f in files])
        design = make_design(settings | {"instances": tuple(chosen), "named": _named(lines)})
        check_methods(design, chosen)
        if design.named:
            st.caption(" ".join(description(design)))
        busy = bool(studies.jobs().running())
        with st.container(horizontal=True, vertical_alignment="center"):
            clicked = st.button(
                "Start", icon=":material/play_arrow:", type="primary", disabled=busy
            )
            st.caption("Another study is running. Stop it first." if busy else _outlook(design))
        if clicked:
            studies.start_new(design, chosen)


def _apart(lines: Sequence[str]) -> tuple[Sequence[str], dict[str, Any]]:
    """Limits that all lines share become the study's, so that a further line has them too."""
    with suppress(InputError):  # the form shows it
        named = parse_named(lines)
        shared = {(each.time_limit, each.generations) for each in named.values()}
        if len(shared) == 1 and shared != {(None, None)}:
            seconds, generations = shared.pop()
            largest = max(seconds or 0, generations or 0)
            if (seconds or 1) >= SHORTEST_LIMIT and largest <= LARGEST_WHOLE:  # the fields hold it
                bare = [
                    replace(s, time_limit=None, generations=None).line(n) for n, s in named.items()
                ]
                return bare, {"time_limit": seconds and float(seconds), "generations": generations}
    return lines, {}


def _named_lines(first: Sequence[str]) -> list[str]:
    session, key = st.session_state, f"study_named_{hash(tuple(first))}"
    session.setdefault(key, "\n".join(first))
    text = st.text_area(
        "Settings to compare, one a line",
        key=key,
        height="content",
        help="A name, a colon, and what departs from MAGA's defaults, such as `Rank: "
        "selection=rank`. A line may have its own `method`, `generations` and `time_limit`. "
        "`mutation@20=flip` steers it after generation 20.",
        persist_state="session",
    )

    def add(unnamed: str) -> None:
        method = session.study_method
        params = {n: session[f"study_{method}_{n}"] for n in vars(METHODS[method].defaults)}
        line = GaSettings.of({"method": method, **params}).line(session.study_name or unnamed)
        if line not in session[key].splitlines():  # a click may be delivered twice
            session[key] = f"{session[key].rstrip()}\n{line}".lstrip()

    with st.popover("Add settings", icon=":material/tune:"):
        unnamed = f"Settings {len(text.splitlines()) + 1}"
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.text_input("Name", max_chars=LONGEST_NAME, key="study_name", placeholder=unnamed)
            method = st.selectbox(
                "Method", ("maga", "hybrid"), 0, lambda m: METHODS[m].label, key="study_method"
            )
            st.button("Add", on_click=add, args=(unnamed,))
        parameter_grid(f"study_{method}_", method)
    return text.splitlines()


def _named(lines: list[str]) -> dict[str, GaSettings]:
    named, cap = parse_named(lines), time_cap()
    if cap and any((each.time_limit or 0) > cap for each in named.values()):
        raise InputError(f"this server allows a time limit of up to {cap:g} s")
    return named


def _subset(key: str, customers: int | None) -> tuple[dict[str, list[int]], int]:
    preset = PRESETS[key]
    first = dict(preset.sizes)
    if customers:
        first["customers"] = [min(TABLE_1_SIZES["customers"], key=lambda n: abs(n - customers))]
    with st.container(horizontal=True, gap="medium"):
        sizes = {
            size: st.pills(
                size.title(),
                values,
                selection_mode="multi",
                default=first.get(size, values),
                key=f"study_{size}_{key}",
            )
            for size, values in TABLE_1_SIZES.items()
        }
        copies = st.number_input(
            "Copies of each shape", 1, MOST_COPIES, preset.copies, key=f"copies_{key}", width=150
        )
    return sizes, copies


def _settings(key: str, first: dict[str, Any]) -> dict[str, Any]:
    def number(label: str, field: str, **options: Any) -> Any:
        value = first[field]
        value = within_cap(value) if value and field.endswith("time_limit") else value
        return st.number_input(label, value=value, key=f"study_{field}_{key}", **options)

    seconds = {"min_value": SHORTEST_LIMIT, "max_value": time_cap(), "step": 1.0, "format": "%g"}
    methods = st.pills(
        "Methods",
        STUDY_METHODS,
        selection_mode="multi",
        default=first["methods"],
        format_func=method_name,
        help="Exact gives the bounds. Constructive is our own stand-in for the paper's CHMPIRP.",
    )
    with st.container(horizontal=True):
        return {
            "methods": methods,
            "seeds": number("Seeds for each GA", "seeds", min_value=1, max_value=MOST_SEEDS),
            "time_limit": number("GA time limit (s)", "time_limit", **seconds),
            "generations": number(
                "Generation limit", "generations", min_value=0, placeholder="None"
            ),
            "exact_time_limit": number("Exact time limit (s)", "exact_time_limit", **seconds),
            "formulation": st.selectbox(
                "Exact model", FORMULATIONS, help="paper: the model as printed, which is weaker."
            ),
        }


@st.cache_resource(max_entries=2, show_spinner=False)
def _own(files: list[tuple[str, bytes]]) -> StudyInstances:
    instances, faults = [], []
    for name, content in files:
        try:
            instances.append(read_instance([(name, content)], notes=[]))
        except InputError as error:
            faults += [Fault(fault_text(fault), name) for fault in error.faults]
            if any(isinstance(fault, Question) for fault in error.faults):
                faults.append(Fault("load it on Import, and add the download from Instance", name))
    if faults:
        raise InputError(faults)
    return own(instances)


def _outlook(design: StudyDesign) -> str:
    cores = job_cores()
    size = f"{counted(len(design.instances), 'instance')}, {counted(len(design.trials()), 'run')}"
    if studies.scheduler():
        return f"{size}, on the Dask cluster."
    seconds = Study(design, {}).seconds_left(cores)
    if not seconds:
        return f"{size}."
    return f"{size}: up to about {duration(seconds)} on {counted(cores, 'core')}."
