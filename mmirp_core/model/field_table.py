"""What the project knows of a field besides its type. `fields.py` states this for each."""

import dataclasses
from typing import Any, Literal

from mmirp_core.model.schema import json_name

Kind = Literal[
    "text",
    "choice",
    "flag",
    "number",
    "series",  # a number for each period
    "number_or_series",
    "periods",  # a list of period numbers
    "labels",  # a text for each period
    "span",  # two hours of the day: from and to
    "spans",  # one span, or a list of them
    "break",  # its hours and its window
    "sizes",  # a list of numbers
    "ids",  # a list of vehicles' ids
    "past",  # a number or None for each period before the first
    "notes",  # texts by their headings
    "json",  # an object that mmirp writes for itself
    "matrix",
    "records",  # one or a list of objects that have fields of their own
]
# "units" are the product's own; "weight" is the room that all products share.
Unit = Literal[
    "",
    "units",
    "weight",
    "volume",
    "distance",
    "hours",
    "periods",
    "degrees",
    "speed",
    "money",
    "money/period",
    "money/hour",
    "money/unit",
    "money/distance",
    "co2/distance",
]
REQUIRED: Any = dataclasses.MISSING


@dataclasses.dataclass(frozen=True)
class FieldInfo:
    label: str
    help: str
    kind: Kind = "number"
    unit: Unit = ""
    by_product: bool = False  # it holds one value of its kind for each product
    rule: bool = True  # whether stating it can change which plans are valid or what they cost
    # A method, bound or proof supports whole families. With none, the rule is refused by all.
    family: Literal["", "basic", "stock", "fleet", "hours", "locks"] = ""
    called: str = ""  # the rule in a sentence, if its label will not do
    remedy: str = ""  # what may help a plan that breaks it
    timed: bool = False  # it needs a speed, or driving times
    what_if: bool = False  # scenarios and sweeps can set or scale this number
    name: str = ""  # this and the rest come from the dataclass
    attribute: str = ""
    default: Any = None
    required: bool = False


def entry(
    default: Any, label: str, help: str, kind: Kind = "number", unit: Unit = "", **more: Any
) -> Any:
    """A dataclass's field with its entry in the table. `default` switches its rule off."""
    metadata = {"info": FieldInfo(label, help, kind, unit, **more)}
    if default == {}:
        return dataclasses.field(default_factory=dict, metadata=metadata)
    return dataclasses.field(default=default, metadata=metadata)


def table_of(owner: type) -> dict[str, FieldInfo]:
    """A dataclass's fields by name, in the order in which they are written."""
    table = {}
    for each in dataclasses.fields(owner):
        default = {} if each.default_factory is dict else each.default
        required = default is REQUIRED
        table[json_name(each.name)] = dataclasses.replace(
            each.metadata["info"],
            name=json_name(each.name),
            attribute=each.name,
            default=None if required else default,
            required=required,
        )
    return table
