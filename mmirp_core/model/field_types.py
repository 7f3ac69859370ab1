"""The types of an instance's fields, with the checks that one value can fail by itself."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Discriminator, Field, Tag, with_config

from mmirp_core.model.schema import (
    NO_EXTRAS,
    Amount,
    Number,
    Positive,
    Text,
)
from mmirp_core.model.weekly import parse_weekly


def _from_and_to(hours: tuple[float, ...]) -> tuple[float, ...]:
    if len(hours) != 2 or hours[0] > hours[1]:
        raise ValueError("must be two hours, from and to, with the earlier one first")
    return hours


def _in_order(spans: tuple[tuple[float, ...], ...]) -> tuple[Any, ...]:
    if any(earlier[1] > later[0] for earlier, later in pairwise(spans)):
        raise ValueError("must list its spans in order, and none may overlap the next")
    return spans if spans[1:] else spans[0]


def _by_weekday(text: str) -> str:
    parse_weekly(text)
    return text


def _a_unit(text: str) -> str:
    """So plain that it is the same text in a label, a chart and a cell."""
    if text and not (len(text) <= 20 and re.fullmatch(r"[^\W_]+([ -][^\W_]+)*\.?", text)):
        raise ValueError("must be a short name of letters and digits, such as kg, L or crates")
    return text


def _a_currency(text: str) -> str:
    signs = [each for each in text if unicodedata.category(each) == "Sc"]
    with suppress(ValueError):
        _a_unit(text.replace(signs[0], "S", 1) if len(signs) == 1 else text)
        return text
    raise ValueError("must be one sign or a short name, such as €, $ or CHF")


def is_nested(window: object) -> bool:
    return isinstance(window, list | tuple) and any(isinstance(w, list | tuple) for w in window)


UnitName = Annotated[Text, AfterValidator(_a_unit)]
Currency = Annotated[Text, AfterValidator(_a_currency)]
Weekly = Annotated[Text, AfterValidator(_by_weekday)]
Distance = Literal["euclidean", "euclidean_rounded", "great_circle", "matrix"]
StorageRule = Literal["end_of_period", "on_delivery"]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]
Series = tuple[Amount, ...]  # one value a period
NumberOrSeries = Annotated[
    Annotated[Amount, Tag("<number>")] | Annotated[Series, Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list | tuple) else "<number>"),
]
Span = Annotated[Series, AfterValidator(_from_and_to)]
Spans = Annotated[
    Annotated[Span, Tag("<number>")]
    | Annotated[tuple[Span, ...], Field(max_length=24), AfterValidator(_in_order), Tag("<list>")],
    Discriminator(lambda value: "<list>" if is_nested(value) else "<number>"),
]
Matrix = tuple[tuple[Amount | None, ...], ...]


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True)
class Break:
    hours: Positive
    window: Span  # in which it starts
