"""A delivery matrix whose cells are buttons: for a mouse, a keyboard or a screen reader."""

import threading
from collections.abc import Callable, Mapping, Sequence
from importlib import resources
from typing import Any

import streamlit as st

from mmirp_app.ui.common.state import selected
from mmirp_core import Evaluation, Instance
from mmirp_core.cases.overrules.visits import Cell, Rule
from mmirp_core.io.labels import quantity
from mmirp_core.model.arrays import Flags
from mmirp_core.model.periods import period_labels
from mmirp_core.plotting import style

_Look = dict[str, str | None]  # of a cell, as matrix.js reads it

_KEY = {
    "visit": "Visit, with its delivery",
    "require": "Required",
    "forbid": "Forbidden",
    "added": "Changed by re-optimising",
    "closed": "Fixed by the instance",
}
_TAKING = threading.Lock()
_FILES = resources.files(__package__)
_COLOURS = f"--visit: {style.ACCENT}; --limit: {style.LIMIT}; --faint: {style.NEUTRAL_FAINT}"
_SPANS = "".join(f'<span class="{name}">{text}</span>' for name, text in _KEY.items())
_matrix = st.components.v2.component(
    "delivery_matrix",
    html=f'<div style="{_COLOURS}"><div class="matrix"></div><p class="key">{_SPANS}</p></div>',
    css=(_FILES / "matrix.css").read_text(encoding="utf-8"),
    js=(_FILES / "matrix.js").read_text(encoding="utf-8"),
)


def clickable_matrix(
    instance: Instance,
    shown: Evaluation,
    original: Evaluation,
    rows: Sequence[int],
    rules: Mapping[Cell, Rule],
    on_click: Callable[[dict[Cell, Rule | None]], None],
    owner: str,
) -> None:
    """Cells in which `shown` differs from `original` are outlined."""
    data, weight = instance.arrays, shown.delivered @ instance.arrays.weight

    def cell(i: int, t: int) -> _Look:
        visit = shown.visited[i, t]
        moved = "added" if visit else "dropped"
        fixed = "closed" if data.closed[i, t] else "must_visit" if data.must_visit[i, t] else None
        return {
            "text": quantity(round(weight[i, t]) if weight[i, t] >= 100 else weight[i, t])
            * bool(visit),
            "rule": rules.get((i, t)),
            "fixed": fixed,
            "change": moved if visit != original.visited[i, t] else None,
        }

    _show(instance, rows, cell, on_click, owner, bits=False)


def clickable_chromosome(instance: Instance, chromosome: Flags) -> None:
    """A click changes `chromosome` in place."""

    def cell(i: int, t: int) -> _Look:
        return {"rule": "one" if chromosome[i, t] else None}

    def flip(changes: dict[Cell, Any]) -> None:
        for place, rule in changes.items():
            chromosome[place] = bool(rule)

    _show(instance, range(len(chromosome)), cell, flip, "chromosome", bits=True)


def _show(
    instance: Instance,
    rows: Sequence[int],
    cell: Callable[[int, int], _Look],
    on_click: Callable[[dict[Cell, Any]], None],
    owner: str,
    bits: bool,
) -> None:
    def take_clicks() -> None:
        # A quick click starts a new run while the last may still be storing, or cuts it short.
        with _TAKING:
            clicks = st.session_state.matrix.clicks
            if clicks and clicks["serial"] > st.session_state.get("matrix_confirmed", 0):
                allowed = ("one",) if bits else ("require", "forbid")
                on_click(_changes(instance, clicks["cells"], allowed))
                st.session_state.matrix_confirmed = clicks["serial"]

    lines = [
        {
            "index": i,
            "name": instance.customers[i].id,
            "cells": [cell(i, t) for t in range(instance.periods)],
        }
        for i in rows
    ]
    confirmed = st.session_state.get("matrix_confirmed")
    content = {"epoch": owner, "confirmed": confirmed, "periods": period_labels(instance)}
    content["selected"] = None if bits else selected()
    _matrix(
        data=content | {"rows": lines, "bits": bits}, key="matrix", on_clicks_change=take_clicks
    )


def _changes(instance: Instance, cells: Mapping[str, Any], rules: Sequence[str]) -> dict[Cell, Any]:
    """They come from the browser, so only what names a cell and a rule is taken."""
    changes = {}
    for place, rule in cells.items():
        i, _, t = place.partition(",")
        inside = i.isdecimal() and int(i) < len(instance.customers)
        inside = inside and t.isdecimal() and int(t) < instance.periods
        if inside and rule in (*rules, None):
            changes[int(i), int(t)] = rule
    return changes
