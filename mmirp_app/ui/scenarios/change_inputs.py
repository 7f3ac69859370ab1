"""The widgets of one change."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from mmirp_app.present.field_words import column_title
from mmirp_core import Instance
from mmirp_core.cases.scenarios.changes import KINDS, MODES, Kind, Mode
from mmirp_core.cases.scenarios.fleet_edits import usual_vehicle
from mmirp_core.cases.scenarios.places import COORDINATES
from mmirp_core.cases.scenarios.site_edits import NEW_DEPOT
from mmirp_core.model.fields import FIELDS, Site
from mmirp_core.model.miles import LENGTHS, as_shown, shown_distance
from mmirp_core.model.periods import period_labels, period_titles
from mmirp_core.model.wording import amount
from mmirp_core.roads.sources import source_of

MODE_LABELS: dict[Mode, str] = {"percent": "Change by %", "by": "Add or remove", "to": "Set to"}
_OWN_PLACE = "Somewhere else"
_CHOOSE = (
    "Searches decide which vehicles stay, or which one is copied. Without this, vehicles leave "
    "from the end of the list, and new ones copy the last."
)
_OF_A_VEHICLE = [
    name
    for unit in ("weight", "distance", "money", "co2")
    for name, info in FIELDS["vehicles"].items()
    if info.unit.startswith(unit) and "number" in info.kind
]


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
                help=kind.hint or None,
                width=130,
            )
        fields |= filter_inputs(instance, kind, key, first)
        fields |= depot_input(instance, name, key, first)
        if name == "add_customer":
            fields |= _customer_inputs(instance, key, first)
        elif "at" in kind.extras:
            fields |= _place_inputs(instance, key, first)
    if "vehicle" in kind.extras:
        fields |= _vehicle_inputs(instance, key, first, fields)
    elif name == "add_customer":
        _customer_tables(instance, key, first, fields)
    elif "at" in kind.extras and "at" not in fields and _needs_distances(instance, first):
        fields |= _distance_table(instance, key, first, 0)
    return fields


def site_names(instance: Instance, field: str) -> list[str]:
    """What a change's `depot` or `at` can name."""
    sites = instance.all_depots if field == "depot" else (*instance.customers, *instance.all_depots)
    return list(dict.fromkeys(site.id for site in sites))


def depot_input(
    instance: Instance, name: str, key: str, first: Mapping[str, Any]
) -> dict[str, Any]:
    if "depot" not in KINDS[name].extras:
        return {}
    if name == "add_depot":
        chosen = first.get("depot", NEW_DEPOT)
        return {"depot": st.text_input("Its name", chosen, key=f"{key}_depot", width=170)}
    names = site_names(instance, "depot")
    chosen = first.get("depot", names[0])
    names += [chosen] * (chosen not in names)
    return {
        "depot": st.selectbox("Depot", names, names.index(chosen), key=f"{key}_depot", width=170)
    }


def _place_inputs(instance: Instance, key: str, first: Mapping[str, Any]) -> dict[str, Any]:
    names = site_names(instance, "at")
    chosen = first.get("at") if first else names[0]
    options: list[str | None] = list(dict.fromkeys([None, *names, chosen]))
    at = st.selectbox(
        "At the place of",
        options,
        options.index(chosen),
        format_func=lambda name: name or _OWN_PLACE,
        placeholder=_OWN_PLACE,
        key=f"{key}_at",
        width=170,
    )
    if at:
        return {"at": at}
    position = _position_inputs(instance, key, first.get("position", {}), instance.supplier)
    return {"position": position} if position else {}


def _position_inputs(
    instance: Instance, key: str, first: Mapping[str, float], model: Site
) -> dict[str, float]:
    position = {name: first[name] for name in COORDINATES if name in first}
    on_globe = instance.distance == "great_circle" or bool(
        source_of(instance) and model.lat is not None
    )
    for name in ("lat", "lon") if on_globe else () if instance.distance == "matrix" else ("x", "y"):
        position[name] = st.number_input(
            {"lat": "Latitude", "lon": "Longitude"}.get(name, name),
            value=float(first.get(name, getattr(model, name))),
            step=0.01 if on_globe else 1.0,
            format="%.6f" if on_globe else "%g",
            key=f"{key}_{name}",
            width=130,
        )
    return position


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
    titles, fields = period_titles(instance), dict[str, Any]()
    for name in kind.filters:
        options: list[Any] = list(range(1, instance.periods + 1))
        if name != "periods":
            options = [each.id for each in getattr(instance, name)]
        chosen = st.multiselect(
            name.title(),
            list(dict.fromkeys([*options, *first.get(name, ())])),
            first.get(name),
            format_func=(lambda t: titles[t - 1]) if name == "periods" else str,
            placeholder="Choose" if name in kind.needs else "The best" if kind.named else "All",
            key=f"{key}_{name}",
            width=175,
            wrap=True,
        )
        if chosen:
            fields[name] = chosen
    if "choose" in kind.extras and st.checkbox(
        "Choose the best", first.get("choose", not first), key=f"{key}_choose", help=_CHOOSE
    ):
        fields["choose"] = True
    return fields


def _vehicle_inputs(
    instance: Instance, key: str, first: Mapping[str, Any], fields: Mapping[str, Any]
) -> dict[str, Any]:
    """A field that is left empty is as the vehicle's that it copies or replaces."""
    vehicle, found = dict(first.get("vehicle", {})), {}
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        vehicle["id"] = st.text_input(
            "Its name", vehicle.get("id", "New"), key=f"{key}_id", width=130
        )
        names = fields.get("vehicles") or list(instance.arrays.vehicle_index)
        if fields["change"] == "add_vehicle":
            usual = first.get("like", usual_vehicle(instance))
            names += [usual] * (usual not in names)
            found["like"] = st.selectbox(
                "Otherwise like", names, names.index(usual), key=f"{key}_like", width=150
            )
            names = [found["like"]]
        models = [each for each in as_shown(instance, False).vehicles if each.id in names]
        for name in _OF_A_VEHICLE:
            info, now = FIELDS["vehicles"][name], {getattr(each, name) for each in models}
            if not isinstance(given := vehicle.get(name), int | float | None):
                continue  # a list by period, from a file
            shown = {amount(v) if isinstance(v, float) else "As now" if v else "None" for v in now}
            value = st.number_input(
                column_title(name, instance) if name in LENGTHS else info.label,
                0.0,
                value=None if given is None else float(given),
                format="%g",
                placeholder=shown.pop() if len(shown) == 1 else "As now",
                key=f"{key}_{name}",
                help=info.help,
                width=130,
            )
            if value is not None:
                vehicle[name] = value
            elif given is not None:
                del vehicle[name]
    return found | {"vehicle": vehicle}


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
        help="Its tanks, stocks, costs and rules on visits are copied from this customer.",
        width=170,
    )
    model = instance.customers[ids.index(like)] if like else instance.supplier
    customer |= _position_inputs(instance, f"{key}_{like}", customer, model)
    return {"customer": customer} | ({"like": like} if like else {})


def _customer_tables(
    instance: Instance, key: str, first: Mapping[str, Any], fields: dict[str, Any]
) -> None:
    """Adds its demand to `fields`, and its distances if they must be stated."""
    data, like = instance.arrays, fields.get("like")
    i, key = data.customer_index.get(like or ""), f"{key}_{like}"
    if "orders" in fields["customer"] or (i is not None and data.will_call[i]):
        st.caption("It is a will-call customer, so it has orders and no demand.")
    else:
        own = fields["customer"].get("demand", {} if i is None else instance.customers[i].demand)
        demand = [own.get(product, [0] * instance.periods) for product in data.product_index]
        st.caption("Its demand, in units")
        table = _edited(demand, list(data.product_index), period_labels(instance), f"{key}_demand")
        fields["customer"]["demand"] = dict(zip(data.product_index, table.tolist(), strict=True))
    if _needs_distances(instance, first):
        fields |= _distance_table(instance, key, first, 0 if i is None else i + 1)


def _needs_distances(instance: Instance, first: Mapping[str, Any]) -> bool:
    """Not where they are worked out from the position, unless the change states its own."""
    stated = "distances_out" in first or "distances_in" in first
    return instance.distance == "matrix" and (stated or not source_of(instance))


def _distance_table(
    instance: Instance, key: str, first: Mapping[str, Any], model: int
) -> dict[str, Any]:
    sites, distance = [site.id for site in instance.sites], instance.arrays.distance
    out, back = first.get("distances_out", ()), first.get("distances_in", ())
    both = shown_distance(instance, np.array([distance[model], distance[:, model]]))
    if len(out or back) == len(back or out) == len(sites):
        both = np.array([out or back, back or out], dtype=float)
    st.caption("Its distances, as this instance has a matrix. A blank is no road.")
    both[np.isinf(both)] = np.nan
    table = _edited(both.T, sites, ["From it", "To it"], f"{key}_distances_{len(sites)}", False)
    out, back = ([None if np.isnan(far) else far for far in row] for row in table.T.tolist())
    return {"distances_out": out, "distances_in": back}


def _edited(
    values: Any, rows: list[str], columns: list[str], key: str, required: bool = True
) -> np.ndarray:
    frame = pd.DataFrame(
        np.array(values, dtype=float), columns=[f"c{n}" for n in range(len(columns))]
    )
    frame.insert(0, "name", rows)
    config = {
        f"c{n}": st.column_config.NumberColumn(label, required=required)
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
