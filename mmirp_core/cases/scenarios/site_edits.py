"""Customers and depots that come, go and move. In a matrix, the further depots stay last."""

import copy

from mmirp_core.cases.scenarios.edit import Edit, Record, listed, refuse_unknown
from mmirp_core.cases.scenarios.places import COORDINATES, arrange_matrices, legs_of
from mmirp_core.model.consistency import without_stock
from mmirp_core.model.errors import InputError

NEW_DEPOT = "New depot"
_NOT_COPIED = "id", "details", "history", "ledger"  # who a customer is, and not what it needs


def drop_customers(edit: Edit) -> None:
    data = edit.before.arrays
    edit.remove("customers", edit.chosen("customers"))
    kept = [data.customer_index[customer["id"]] + 1 for customer in edit.data["customers"]]
    arrange_matrices(edit.data, [0, *kept, *data.depot_site[1:]])


def add_customer(edit: Edit) -> str:
    change, customers = edit.change, edit.data["customers"]
    new, twin = copy.deepcopy(change.customer or {}), None
    if change.like:
        refuse_unknown([change.like], customers, "customer")
        twin = edit.before.arrays.customer_index[change.like] + 1
        model = copy.deepcopy(customers[twin - 1])
        if new.get("orders") is not None:
            model = without_stock(model)
        elif new.get("demand"):
            model.pop("orders", None)
        new = {name: value for name, value in model.items() if name not in _NOT_COPIED} | new
    customers.append(new)
    legs, order = legs_of(edit.before, new, change, twin), list(range(len(edit.before.sites)))
    order.insert(len(customers), len(order))
    arrange_matrices(edit.data, order, legs)
    return legs.note


def move_customer(edit: Edit) -> str:
    customer, *others = edit.chosen("customers")
    if others:
        raise InputError("it moves one customer; add a change for each")
    return _place(edit, customer, edit.before.arrays.customer_index[customer["id"]] + 1)


def add_depot(edit: Edit) -> str:
    depot = {"id": edit.change.depot or NEW_DEPOT}
    notes = [_place(edit, depot, len(edit.before.sites))]
    edit.data.setdefault("depots", []).append(depot)
    for vehicle in edit.chosen("vehicles"):
        vehicle["depot"] = depot["id"]
    if edit.before.arrays.depot_limited.any():
        notes.append("Its stock is unlimited.")
    return " ".join(filter(None, notes))


def move_depot(edit: Edit) -> str:
    d = edit.depot_number()
    return _place(edit, edit.depots()[d], int(edit.before.arrays.depot_site[d]))


def close_depot(edit: Edit) -> str:
    """If it is the supplier, the next depot takes that part."""
    data, depots, d = edit.before.arrays, edit.depots(), edit.depot_number()
    if not (left := [n for n in range(len(depots)) if n != d]):
        raise InputError("it would leave no depot")
    sites = data.depot_site
    near = min(left, key=lambda n: data.distance[sites[d], sites[n]])
    moved = [v for v, home in zip(edit.data["vehicles"], data.depot, strict=True) if home == d]
    for vehicle in moved:
        vehicle["depot"] = depots[near]["id"]
    edit.data["supplier"], *edit.data["depots"] = (depots[n] for n in left)
    customers = range(1, len(edit.before.customers) + 1)
    arrange_matrices(edit.data, [sites[left[0]], *customers, *sites[left[1:]]])
    notes = [f"The nearest depot, {depots[near]['id']}, takes {listed(moved)}."] * bool(moved)
    return " ".join(notes + ["Its stock and production are lost."] * ("production" in depots[d]))


def vehicle_depot(edit: Edit) -> None:
    name = edit.depots()[edit.depot_number()]["id"]
    for vehicle in edit.chosen("vehicles"):
        vehicle["depot"] = name


def _place(edit: Edit, site: Record, number: int) -> str:
    """Put `site` where the change says. It has that number in a matrix, which may be a new one."""
    change, twin = edit.change, None
    sites = [edit.data["supplier"], *edit.data["customers"], *edit.data.get("depots", ())]
    position: Record = {str(name): value for name, value in (change.position or {}).items()}
    own = position or change.distances_out or change.distances_in
    if bool(change.at) == bool(own):
        raise InputError('say where, in one way: "at" another site, or by position or distances')
    if change.at:
        refuse_unknown([change.at], sites, "customer or depot")
        twin = [each["id"] for each in sites].index(change.at)
        position = {name: sites[twin][name] for name in COORDINATES if name in sites[twin]}
    elif not position:  # a map needs every site's position
        was = site if number < len(sites) else sites[0]
        position = {name: was[name] for name in COORDINATES if name in was}
    site |= dict.fromkeys(COORDINATES) | position
    legs, order = legs_of(edit.before, site, change, twin), list(range(len(sites)))
    order[number : number + 1] = [len(sites)]
    arrange_matrices(edit.data, order, legs)
    return legs.note
