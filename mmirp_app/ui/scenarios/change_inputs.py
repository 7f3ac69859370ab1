"""The widgets of one change."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from mmirp_core import Instance
from mmirp_core.analysis.scenarios.changes import KINDS, MODES, Kind, Mode
from mmirp_core.model.periods import period_labels, period_titles

MODE_LABELS: dict[Mode, str] = {"percent": "Change by %", "by": "Add or remove", "to": "Set to"}
_HELP = {
    "fleet": "Vehicles leave from the end of the list, and new ones copy the last. Name vehicles "
    "to count only among those.",
    "co2_price": "Money for each unit of the vehicles' CO₂ per distance.",
    "capacity": "By weight.",
    "storage": "By weight.",
    "safety_stock": "In units of each product.",
}


def change_inputs(instance: Instance, key: str, first: Mapping[str, Any]) -> dict[str, Any]:
    """A change in its JSON form. `first` is what the widgets start from."""
    names = list(KINDS)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        name = st.selectbox(
            "Change",
            names,
            names.index(first.get("change", "demand")),
            format_func=lambda name: KINDS[name].label,
            key=key,
            width=190,
        )
        kind, key = KINDS[name], f"{key}_{name}"
        first = first if first.get("change") == name else {}
        fields: dict[str, Any] = {"change": name}
        if kind.modes:
            mode = mode_input(kind, key, next((m for m in MODES if m in first), kind.modes[0]))
            fields[mode] = st.number_input(
                "Change by %" if mode == "percent" else "Amount",
                value=float(first.get(mode, 10 if mode == "percent" else 1)),
                step=5.0 if mode == "percent" else 1.0,
                format="%g",
                key=f"{key}_{mode}",
                help=_HELP.get(name),
                width=130,
            )
        fields |= filter_inputs(instance, kind, key, first)
        if name == "add_customer":
            fields |= _customer_inputs(instance, key, first)
    if name == "add_customer":
        _customer_tables(instance, key, first, fields)
    return fields


def mode_input(kind: Kind, key: str, first: Mode) -> Mode:
    if len(kind.modes) == 1:
        return first
    return st.selectbox(
        "How",
        kind.modes,
        kind.modes.index(first),
        format_func=MODE_LABELS.__getitem__,
        key=f"{key}_mode",
        width=150,
    )


def filter_inputs(
    instance: Instance, kind: Kind, key: str, first: Mapping[str, Any]
) -> dict[str, Any]:
    titles, fields = period_titles(instance), {}
    for name in kind.filters:
        options: list[Any] = list(range(1, instance.periods + 1))
        if name != "periods":
            options = [each.id for each in getattr(instance, name)]
        chosen = st.multiselect(
            name.title(),
            list(dict.fromkeys([*options, *first.get(name, ())])),
            first.get(name),
            format_func=(lambda t: titles[t - 1]) if name == "periods" else str,
            placeholder="Choose" if name in kind.needs else "All",
            key=f"{key}_{name}",
            width=175,
            wrap=True,
        )
        if chosen:
            fields[name] = chosen
    return fields


def _customer_inputs(instance: Instance, key: str, first: Mapping[str, Any]) -> dict[str, Any]:
    customer, ids = dict(first.get("customer", {})), list(instance.arrays.customer_index)
    customer["id"] = st.text_input(
        "Its name", customer.get("id", "New"), key=f"{key}_id", width=170
    )
    like = st.selectbox(
        "Otherwise like",
        ids,
        ids.index(first["like"]) if first.get("like") in ids else None if first else 0,
        key=f"{key}_like",
        help="Storage, stocks, holding costs and closed periods are copied from this customer.",
        width=170,
    )
    model = instance.customers[ids.index(like)] if like else instance.supplier
    for name in {"matrix": (), "great_circle": ("lat", "lon")}.get(instance.distance, ("x", "y")):
        customer[name] = st.number_input(
            {"lat": "Latitude", "lon": "Longitude"}.get(name, name),
            value=float(customer.get(name, getattr(model, name))),
            step=1.0,
            format="%g",
            key=f"{key}_{name}_{like}",
            width=130,
        )
    return {"customer": customer} | ({"like": like} if like else {})


def _customer_tables(
    instance: Instance, key: str, first: Mapping[str, Any], fields: dict[str, Any]
) -> None:
    """Adds its demand to `fields`, and its distances if the instance has a matrix."""
    data, like = instance.arrays, fields.get("like")
    i, key = data.customer_index.get(like or ""), f"{key}_{like}"
    own = fields["customer"].get("demand", {} if i is None else instance.customers[i].demand)
    demand = [own.get(product, [0] * instance.periods) for product in data.product_index]
    st.caption("Its demand, in units")
    table = _edited(demand, list(data.product_index), period_labels(instance), f"{key}_demand")
    fields["customer"]["demand"] = dict(zip(data.product_index, table.tolist(), strict=True))
    if instance.distance == "matrix":
        sites = [instance.supplier.id, *data.customer_index]
        site = 0 if i is None else i + 1
        out, back = first.get("distances_out", ()), first.get("distances_in", ())
        both = [out or back, back or out]
        if any(len(given) != len(sites) for given in both):
            both = [data.distance[site], data.distance[:, site]]
        st.caption("Its distances, as this instance has a matrix. They start as its model's.")
        columns = ["From it", "To it"]
        table = _edited(np.transpose(both), sites, columns, f"{key}_distances_{len(sites)}")
        fields["distances_out"], fields["distances_in"] = table.T.tolist()


def _edited(values: Any, rows: list[str], columns: list[str], key: str) -> np.ndarray:
    frame = pd.DataFrame(
        np.array(values, dtype=float), columns=[f"c{n}" for n in range(len(columns))]
    )
    frame.insert(0, "name", rows)
    config = {
        f"c{n}": st.column_config.NumberColumn(label, required=True)
        for n, label in enumerate(columns)
    }
    edited = st.data_editor(
        frame,
        key=key,
        hide_index=True,
        column_config={"name": st.column_config.TextColumn("", disabled=True), **config},
        height=min(38 + 35 * len(rows), 215),
    )
    return edited.iloc[:, 1:].to_numpy(dtype=float)
