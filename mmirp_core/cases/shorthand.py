"""Changes and sweeps in one line: `demand=+20% products=A periods=1,2; fleet=-1`."""

import csv
import math
import shlex
from typing import Any

from mmirp_core.cases.scenarios.changes import FILTERS, KINDS, Change, Mode
from mmirp_core.cases.scenarios.places import COORDINATES
from mmirp_core.cases.scenarios.scenario import Scenario
from mmirp_core.cases.sweeps.design import Axis, Value, depot_axis, make_axis, steps
from mmirp_core.model.errors import InputError, faults_of
from mmirp_core.model.fields import FIELDS
from mmirp_core.model.instance import Instance
from mmirp_core.model.wording import quoted
from mmirp_core.solvers.settings import PARAMETERS

_OF_A_CHANGE = "like", "vehicles"  # after a new vehicle, every other field is that vehicle's


def parse_scenario(text: str, base: Instance | None = None) -> Scenario:
    with faults_of(f"the scenario {quoted(text)}"):
        return Scenario.of(map(_change, _clauses(text)), base=base)


def parse_axis(text: str, base: Instance | None = None) -> Axis:
    """With `base`, `add_depot` needs no sites: they are suggested."""
    with faults_of(f"the sweep over {quoted(text)}"):
        clauses = _clauses(text)
        if base and len(clauses) == 1 and clauses[0][0] == "add_depot":
            return depot_axis(base, _fields("add_depot", clauses[0][1:]))
        if len(clauses) != 1 or "=" not in clauses[0][0]:
            raise InputError("expected NAME=VALUES, such as fleet=2,3,4 or demand=-20:40:10%")
        name, _, listed = clauses[0][0].partition("=")
        values: list[Value]
        if name in KINDS and KINDS[name].named:
            names = next(csv.reader([listed]), [])
            return make_axis(name, names, only=_fields(name, clauses[0][1:]))
        if ":" in listed:
            ends = [_number(part) for part in listed.split(":")]
            if len(ends) > 3:
                raise InputError("a range is FIRST:LAST or FIRST:LAST:STEP")
            values = list(steps(ends[0], ends[1], ends[2] if ends[2:] else 1))
        elif name in PARAMETERS and PARAMETERS[name].choices:
            values = list(listed.split(","))
        else:
            values = [_number(part) for part in listed.split(",")]
        return make_axis(name, values, _mode(name, listed), _fields(name, clauses[0][1:]))


def _clauses(text: str) -> list[list[str]]:
    reader = shlex.shlex(text, posix=True, punctuation_chars=";")
    reader.whitespace_split, reader.commenters = True, ""
    clauses: list[list[str]] = [[]]
    try:
        for word in reader:
            if word == ";":
                clauses.append([])
            else:
                clauses[-1].append(word)
    except ValueError:
        raise InputError("a quotation mark is not closed") from None
    return [clause for clause in clauses if clause]


def _change(words: list[str]) -> Change:
    name, _, value = words[0].partition("=")
    fields = _fields(name, words[1:])
    if value and name in KINDS and KINDS[name].named:
        fields[KINDS[name].named] = value
    elif value:
        fields[_mode(name, value)] = _number(value)
    return Change.from_dict(fields | {"change": name})


def _mode(name: str, text: str) -> Mode:
    """20% scales, +2 or -2 adds, and 2 sets."""
    mode: Mode = "percent" if "%" in text else "by" if text.startswith(("+", "-", "−")) else "to"
    if mode == "to" and name in KINDS and KINDS[name].modes == ("by",):
        return "by"
    if name in KINDS and KINDS[name].modes and mode not in KINDS[name].modes:
        examples = {"percent": "+20%", "by": "-1", "to": "3"}
        ways = " or ".join(f"{name}={examples[each]}" for each in KINDS[name].modes)
        raise InputError(f"write it as {ways}")
    return mode


def _number(text: str) -> float:
    try:
        number = float(text.replace("−", "-").removesuffix("%"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{quoted(text)} is not a number")
    return number


def _fields(change: str, words: list[str]) -> dict[str, Any]:
    """A name may hold commas, so several are given by repeating the field."""
    fields: dict[str, Any] = {"choose": True} if change == "fleet" else {}
    for word in words:
        name, equals, value = word.partition("=")
        if not equals:
            raise InputError(f"expected FIELD=VALUE, such as periods=1,2 (got {quoted(word)})")
        if name in ("periods", "distances_out", "distances_in"):
            fields.setdefault(name, []).extend(map(_number, value.split(",")))
        elif change in KINDS and "vehicle" in KINDS[change].extras and name not in _OF_A_CHANGE:
            fields.setdefault("vehicle", {})[name] = _vehicle_field(name, value)
        elif name == "choose" and value in ("yes", "no"):
            fields[name] = value == "yes"
        elif name in FILTERS:
            fields.setdefault(name, []).append(value)
        elif name in COORDINATES and change != "add_customer":
            fields.setdefault("position", {})[name] = _number(value)
        elif name in ("id", *COORDINATES):
            fields.setdefault("customer", {})[name] = value if name == "id" else _number(value)
        else:
            fields[name] = value
    return {name: value for name, value in fields.items() if value is not False}


def _vehicle_field(name: str, text: str) -> Any:
    """An empty value switches its rule off. The instance refuses an unknown name."""
    kind = FIELDS["vehicles"][name].kind if name in FIELDS["vehicles"] else "text"
    if kind == "text" or not text:
        return text or None
    numbers = [_number(part) for part in text.split(",")]
    if kind == "break":
        return {"hours": numbers[0], "window": numbers[1:]}
    if kind not in ("number", "number_or_series"):
        return numbers
    if "%" in text or numbers[1:]:
        raise InputError(f"{name} takes one plain number (got {quoted(text)})")
    return numbers[0]
