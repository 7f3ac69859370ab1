"""Checks a JSON document against our dataclasses, and words what is wrong with it."""

import dataclasses
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, TypeAdapter
from pydantic import ValidationError as PydanticError
from pydantic_core import ErrorDetails

from mmirp_core.model.errors import Fault, FieldPath, InputError
from mmirp_core.model.limits import LARGEST_NUMBER
from mmirp_core.model.wording import amount, nearest, quoted

T = TypeVar("T")
Record = dict[str, Any]  # an instance, or a part of one, in its JSON form


def whole(value: Any) -> Any:
    """3.0 as 3: programs that write JSON often spell whole numbers so."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def json_name(attribute: str) -> str:
    """`break` and `from` are Python's own words, so their attributes end in an underscore."""
    return attribute.removesuffix("_")


def plain(value: Any) -> Any:
    """The JSON form of our dataclasses, with defaults left out."""
    if isinstance(value, float):
        return whole(value)
    if isinstance(value, tuple | list):
        # Numbers are spared the calls, as a history or a matrix has millions.
        return [
            (int(item) if item.is_integer() else item) if type(item) is float else plain(item)
            for item in value
        ]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if dataclasses.is_dataclass(value):
        return {
            json_name(each.name): plain(getattr(value, each.name))
            for each in dataclasses.fields(value)
            if getattr(value, each.name) != ({} if each.default_factory is dict else each.default)
        }
    return value


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("must not be blank")
    return text


def _a_day(text: str) -> str:
    with suppress(ValueError):
        if not text or (date.fromisoformat(text).isoformat() == text and "1900" < text < "2200"):
            return text
    raise ValueError("must be a date, written like 2027-03-01")


_FINITE = Field(strict=True, allow_inf_nan=False, le=LARGEST_NUMBER)
Number = Annotated[float, _FINITE, Field(ge=-LARGEST_NUMBER)]
Amount = Annotated[float, _FINITE, Field(ge=0)]
Positive = Annotated[float, _FINITE, Field(gt=0)]
Whole = Annotated[int, Field(strict=True), BeforeValidator(whole)]
Count = Annotated[Whole, Field(ge=1, le=1_000)]
Text = Annotated[str, Field(strict=True, max_length=2_000)]
Id = Annotated[str, Field(strict=True, max_length=200), AfterValidator(_not_blank)]
Day = Annotated[Text, AfterValidator(_a_day)]
NO_EXTRAS = ConfigDict(extra="forbid", alias_generator=json_name)

_NOUNS = {
    "customers": "customer",
    "vehicles": "vehicle",
    "products": "product",
    "depots": "depot",
    "routes": "route",
    "locked": "locked trip",
    "stops": "stop",
    "orders": "order",
}
BY_PERIOD: set[str] = set()  # the fields that hold a value a period, as `fields` enters them
_EXPECTED = {
    "float_type": "must be a number",
    "finite_number": "must be a finite number",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "string_type": "must be text, in quotes",
    "string_unicode": "must be valid Unicode text",
    "tuple_type": "must be a list",
    "dict_type": "must give a value for each product, as {…}",
    "dataclass_type": "must be an object, as {…}",
    "too_short": "must not be empty",
}
_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


def body_of(data: Any, kind: str, version: int) -> tuple[dict[str, Any], list[Fault]]:
    """A document without its `format` and `version`, and what is wrong with those two."""
    if not isinstance(data, Mapping):
        raise InputError(f'expected an object with "format": "{kind}", not {quoted(data)}')
    body = dict(data)
    stated = {name: body.pop(name, None) for name in ("format", "version")}
    faults = []
    for name, wanted in (("format", kind), ("version", version)):
        if stated[name] is None:
            faults.append(Fault(f"is missing; it must be {quoted(wanted)}", name, (name,)))
        elif stated[name] != wanted or stated[name] is True:
            # Another kind of document: faults in its fields would only mislead.
            newer = name == "version" and isinstance(stated[name], int) and stated[name] > version
            hint = "; a newer mmirp wrote this file" if newer else ""
            problem = f"must be {quoted(wanted)}, not {quoted(stated[name])}{hint}"
            raise InputError([Fault(problem, name, (name,))])
    return body, faults


def build(kind: type[T], data: Any, parts: Mapping[str, type], faults: list[Fault]) -> T:
    """`data` as a `kind`, or InputError with `faults` and all that the fields add to them.

    `parts` gives the class behind each field that holds objects, to suggest their fields.
    """
    try:
        built: T = _adapter(kind).validate_python(data)  # type: ignore[arg-type]
    except PydanticError as error:
        found = [_worded(each, data, kind, parts) for each in error.errors(include_url=False)]
        raise InputError([*found, *faults]) from None
    if faults:
        raise InputError(faults)
    return built


def fault_at(data: Any, path: FieldPath, problem: str) -> Fault:
    return Fault(problem, _place(data, path), path)


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _worded(error: ErrorDetails, data: Any, root: type, parts: Mapping[str, type]) -> Fault:
    path = tuple(step for step in error["loc"] if step not in ("<number>", "<list>", "[key]"))
    kind, context = error["type"], error.get("ctx", {})
    if kind == "missing":
        return fault_at(data, path, "is missing")
    if kind == "unexpected_keyword_argument":
        owner = next((parts[str(step)] for step in reversed(path[:-1]) if step in parts), root)
        known = nearest(str(path[-1]), [json_name(f.name) for f in dataclasses.fields(owner)])
        problem = f"unknown field {quoted(path[-1])}; the nearest known one is {quoted(known)}"
        return Fault(problem, _place(data, path[:-1]), path)
    bound = next((name for name in _BOUNDS if name in context), None)
    if bound:
        expected = f"must be {_BOUNDS[bound]} {amount(context[bound])}"
    elif kind == "literal_error":
        expected = "must be " + context["expected"].replace("'", '"')
    elif kind == "too_long":
        expected = f"must have at most {context['max_length']:,} entries"
    elif kind == "string_too_long":
        expected = f"must have at most {context['max_length']:,} characters"
    else:
        expected = _EXPECTED.get(kind) or str(context.get("error", error["msg"]))
    return fault_at(data, path, f"{expected} (got {quoted(error['input'])})")


def _place(data: Any, path: FieldPath) -> str:
    """("customers", 0, "demand", "A", 1) as: customer "Mill", demand of "A", period 2."""
    words: list[str] = []
    field, node, in_product_map = "", data, False
    for depth, step in enumerate(path):
        node = _child(node, step)
        if isinstance(step, str) and in_product_map:
            words[-1] += f" of {quoted(step)}"
        elif isinstance(step, str):
            field = step
            words.append(step)
            is_record = step in ("supplier", "cost", "break", "weather")
            in_product_map = isinstance(node, Mapping) and not is_record
        elif field in _NOUNS and not isinstance(node, str):
            name = _child(node, "id")
            label = quoted(name) if isinstance(name, str) and name.strip() else str(step + 1)
            words[-1] = f"{_NOUNS[field]} {label}"
        elif field.endswith("_matrix"):
            name = _child(_child(_sites(data), step), "id")
            axis = "row" if depth == 1 else "column"
            words.append(f"{axis} {step + 1}" + (f" ({quoted(name)})" if name else ""))
        else:
            words.append(f"{'period' if field in BY_PERIOD else 'entry'} {step + 1}")
    return ", ".join(words)


def _sites(data: Any) -> list[Any]:
    """In the order of a matrix."""
    lists = (_child(data, name) for name in ("customers", "depots"))
    others = (site for each in lists if isinstance(each, list) for site in each)
    return [_child(data, "supplier"), *others]


def _child(node: Any, step: str | int) -> Any:
    try:
        return node[step]
    except (LookupError, TypeError):
        return None
