"""Starting a sweep: a common one in a click, or one's own."""

import math

import numpy as np
import streamlit as st

from mmirp_app.present.study_tables import duration
from mmirp_app.present.sweeps import common_sweeps, working_vehicles
from mmirp_app.server.classroom import job_cores
from mmirp_app.ui.common import base_instance
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.state import View
from mmirp_app.ui.experiments.studies import scheduler
from mmirp_app.ui.scenarios.change_inputs import depot_input, filter_inputs, mode_input, site_names
from mmirp_core import Effort, Instance, SweepDesign
from mmirp_core.cases.scenarios.changes import KINDS, Mode
from mmirp_core.cases.sweeps.design import (
    CHANGES,
    GA_PARAMETERS,
    TODAY,
    Axis,
    depot_axis,
    make_axis,
    steps,
)
from mmirp_core.io.labels import counted
from mmirp_core.model.miles import shown_distance
from mmirp_core.solvers.settings import DEFAULT_METHOD, METHODS, PARAMETERS, methods_with

_NO_CO2 = "Give the vehicles a CO₂ per distance first, under Instance, Edit."
_Range = tuple[float, float, float]


def quick_buttons(view: View, effort: Effort) -> None:
    row = st.container(horizontal=True, gap="xsmall")
    for question, axes in common_sweeps(view.loaded.instance).items():
        if row.button(question, disabled=not axes, help=None if axes else _NO_CO2):
            with refusals("The sweep cannot start"):
                _start(view, axes, effort, DEFAULT_METHOD)


def own_sweep(view: View, effort: Effort) -> None:
    with refusals("The sweep cannot start"):
        axes = tuple(filter(None, [_axis(view, n) for n in (0, 1)]))
        row = st.container(horizontal=True, vertical_alignment="bottom")
        method = DEFAULT_METHOD
        if swept := [axis.parameter for axis in axes if axis.of_search]:
            method = row.selectbox(
                "Method", methods_with(*swept), format_func=lambda m: METHODS[m].label, width=200
            )
        if row.button("Start", icon=":material/play_arrow:", type="primary"):
            _start(view, axes, effort, method)
        runs = math.prod(len(axis.values) for axis in axes) * effort.seeds
        wait = duration(math.ceil(runs / job_cores()) * (effort.time_limit or 0))
        text = f"{counted(runs, 'run')}, {'on Dask' if scheduler() else f'about {wait}'}."
        more = " Each further choice of vehicles is another run."
        row.caption(text + more * any(a.parameter in ("fleet", "add_depot") for a in axes))


def _start(view: View, axes: tuple[Axis, ...], effort: Effort, method: str) -> None:
    own = base_instance.base_plan(view)
    start(
        view,
        SweepDesign(axes, base_instance.allowed(effort), method, own.to_dict() if own else None),
    )


def start(view: View, design: SweepDesign) -> None:
    work = base_instance.scenario_jobs(view)
    sweep_id = work.add_sweep(view.loaded.instance, design)
    work.sweeps.start(sweep_id, scheduler())
    st.query_params.sweep = sweep_id
    st.rerun()


def _axis(view: View, n: int) -> Axis | None:
    instance = view.loaded.instance
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        name = st.selectbox(
            "And over" if n else "Sweep over",
            [""] * n + [*CHANGES, *GA_PARAMETERS],
            format_func=_label,
            key=f"axis_{n}",
            width=200,
        )
        key = f"axis_{n}_{name}_{view.loaded.id}"
        if not name:
            return None
        mode: Mode = "to"
        if name in KINDS and (field := KINDS[name].named):
            label = "Each of these depots" if field == "depot" else "At each of these sites"
            empty = "Suggest some" if name == "add_depot" else None
            sites = st.multiselect(
                label, site_names(instance, field), key=key, placeholder=empty, width=320
            )
            only = filter_inputs(instance, KINDS[name], key, {})
            only |= depot_input(instance, name, key, {}) if field != "depot" else {}
            if empty and not sites:
                return depot_axis(instance, only)
            return make_axis(name, [TODAY] * bool(sites) + sites, only=only)
        if name in KINDS:
            mode = mode_input(KINDS[name], key, "to" if name == "fleet" else KINDS[name].modes[0])
        elif choices := PARAMETERS[name].choices:
            chosen = st.pills("Values", choices, selection_mode="multi", default=choices, key=key)
            return make_axis(name, chosen)
        labels = [f"{word}{' (%)' * (mode == 'percent')}" for word in ("From", "To", "Step")]
        ends = [
            st.number_input(
                label, value=float(v), step=1.0, format="%g", key=f"{key}_{mode}_{label}", width=90
            )
            for label, v in zip(labels, _first_range(instance, name, mode), strict=True)
        ]
        only = {}
        if name in KINDS:
            only = filter_inputs(instance, KINDS[name], key, {})
            only |= depot_input(instance, name, key, {})
    return make_axis(name, steps(*ends), mode, only)


def _label(name: str) -> str:
    if name in KINDS:
        return KINDS[name].label
    return f"GA: {PARAMETERS[name].label}" if name else "Nothing else"


def _first_range(instance: Instance, name: str, mode: Mode) -> _Range:
    largest = float(f"{instance.arrays.capacity.max():.1g}")
    out = shown_distance(instance, instance.arrays.distance[0])
    far = float(f"{out[np.isfinite(out)].max() or 1:.1g}")
    ranges: dict[str, _Range] = {
        "max_distance": (2 * far, 6 * far, far),
        "percent": (-20, 40, 20),
        "by": (0, 2, 1),
        "fleet": (1, working_vehicles(instance) + 1, 1),
        "capacity": (largest / 2, 2 * largest, largest / 2),
        "visit_every": (1, min(instance.periods + 1, 7), 1),
        "max_trips": (1, 3, 1),
        "shift_hours": (6, 12, 2),
        "population": (10, 50, 20),
        "patience": (20, 100, 40),
    }
    return ranges.get(mode) or ranges.get(name) or ((0, 4, 1) if name in KINDS else (0, 1, 0.25))
