"""What a file leaves open, and the user's answers."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from pydantic import with_config

from mmirp_core.model.errors import Fault, InputError
from mmirp_core.model.limits import LARGEST_NUMBER
from mmirp_core.model.schema import NO_EXTRAS, whole

AS_AT_START = "start"  # a closing cover
OF_STOCK_RULES = ("closing_cover", "reserve", "min_delivery")  # the answers that set them
CHOICES = {
    "distance_unit": ("km", "miles"),
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy"),
    "degrees": ("C", "F", "degree-days"),
    "hidden": ("read", "skip"),
    "repeats": ("add", "keep"),
    "depot_stock": ("unlimited", "limited", "refilled"),
    "days_off": ("weekly", "once"),
    "past": ("sales", "deliveries", "none"),
    "unknown_use": ("typical", "none"),
    "no_levels": ("empty",),
    "storage_rule": ("on_delivery", "end_of_period"),
}


class Setting(NamedTuple):
    """One answer, as a message proposes it."""

    option: str  # a field of Answers
    answer: str  # or what stands for one, such as N
    subject: str = ""  # the column, sheet or unit, for an option that may be given for several


Advice = Mapping[str, Setting]  # by its purpose, such as "To plan days"


@dataclass(frozen=True)
class Mendable(Fault):
    """A fault that may come of how the file was read."""

    advice: Advice = field(default_factory=dict, compare=False)

    def __str__(self) -> str:
        return PYTHON.say(self)


@dataclass(frozen=True)
class Question(Mendable):
    """A fault that one of `choices` mends."""

    option: str = ""
    choices: tuple[tuple[str, str], ...] = ()  # the answer, and what the file would then say
    subject: str = ""

    @property
    def key(self) -> str:
        return self.option + self.subject


class Note(str):
    """What was assumed, and the answers that would change it."""

    advice: Advice

    def __new__(cls, text: str = "", advice: Advice | None = None) -> "Note":
        note = super().__new__(cls, text)
        note.advice = advice or {}
        return note


class Routine(Note):
    """A note that seldom needs checking, such as minutes converted to hours."""


@dataclass(frozen=True)
class Voice:
    """How one audience gives an answer: by keyword, by flag or in a box."""

    verb: str
    spell: Callable[[Setting], str]  # empty for what needs no saying

    def say(self, message: Fault | str) -> str:
        text = Fault.__str__(message) if isinstance(message, Fault) else str(message)
        sentences = []
        if isinstance(message, Question):
            choices = [
                f"{spelled} ({outcome})"
                for answer, outcome in message.choices
                if (spelled := self.spell(Setting(message.option, answer, message.subject)))
            ]
            sentences += [f"{self.verb.capitalize()}{' or '.join(choices)}"] * bool(choices)
        if isinstance(message, Mendable | Note):
            spellings = ((why, self.spell(setting)) for why, setting in message.advice.items())
            sentences += [f"{why}, {self.verb}{spelled}" for why, spelled in spellings if spelled]
        if not sentences:
            return text
        return ". ".join([text.removesuffix("."), *sentences]) + "." * text.endswith(".")


def _keyword(setting: Setting) -> str:
    option, answer, subject = setting
    value = answer if answer.isdecimal() or answer == "N" else repr(answer)
    return f"{option}={{{subject!r}: {value}}}" if subject else f"{option}={value}"


PYTHON = Voice("pass ", _keyword)


def with_remedies(faults: Iterable[Fault], **remedies: str) -> InputError:
    """Where no option can answer a question, it says instead how to mend the file."""
    return InputError(
        Fault(f"{f.problem}. {remedies.get(f.option, '')}", f.where)
        if isinstance(f, Question)
        else f
        for f in faults
    )


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True)
class Answers:
    """The mapping: what sheets and columns mean, wherever the user has said so, and the rest."""

    encoding: str | None = None  # of text that is not Unicode
    decimal: str | None = None  # "point" or "comma"
    date_order: str | None = None  # "dmy" or "mdy"
    degrees: str | None = None  # of a sheet of weather: "C", "F" or "degree-days"
    columns: Mapping[str, str] = field(default_factory=dict)  # heading: field, or "ignore"
    sheets: Mapping[str, str] = field(default_factory=dict)  # name: table, or "ignore"
    header_rows: Mapping[str, int] = field(default_factory=dict)  # by a sheet's name
    units: Mapping[str, str] = field(default_factory=dict)  # "Stock": "kg", or "L": "0.84 kg"
    hidden: str | None = None  # "read" or "skip" hidden sheets, rows and columns
    repeats: str | None = None  # "add" up the rows of a site that is listed twice, or "keep" both
    past: str | None = None  # a table by period has past "sales" or "deliveries", or "none" has
    leave_out: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # "Status": ("Void",)
    unknown_use: str | None = None  # "typical" or "none", where a customer's past shows no rate
    no_levels: str | None = None  # "empty" confirms that every tank opens so
    first_day: date | None = None
    periods: int | None = None
    rate_periods: int = 1  # how many periods one rate of demand covers
    supplier: str | tuple[float, float] | None = None  # a customer row's id, or a position
    depot_stock: str | None = None  # what a stock in a depot's row means, with no production
    days_off: str | None = None  # a vehicle that is off on "Tue" is so "weekly" or "once"
    vehicles: tuple[Mapping[str, object], ...] = ()  # in their JSON form
    storage_rule: str | None = None
    goes_on: bool | None = None
    # These fill in what the file does not say.
    fill_limit: float | None = None  # percent of each tank
    closing_cover: float | str | None = None  # periods of mean demand, or AS_AT_START
    reserve: float | None = None  # periods of mean demand
    min_delivery: float | None = None
    distance_unit: str | None = None  # "km" or "miles", which `speed` and `vehicles` are in too
    speed: float | None = None
    service_hours: float | None = None
    reload_hours: float | None = None

    def __post_init__(self) -> None:
        for option, allowed in CHOICES.items():
            if (given := getattr(self, option)) not in (None, *allowed):
                raise InputError(f"{option} must be {' or '.join(allowed)} (got {given!r})")
        if self.fill_limit is not None and not 1 < self.fill_limit <= 100:
            raise InputError(f"fill limit is in percent, such as 80 (got {self.fill_limit:g})")
        times = "speed", "service_hours", "reload_hours"
        for option in (*OF_STOCK_RULES, *times):
            given = getattr(self, option)
            if given in (None, AS_AT_START):
                continue
            if isinstance(given, str) or not 0 <= given <= LARGEST_NUMBER:
                problem = "must be a number, at least 0"
                raise InputError(f"{option.replace('_', ' ')} {problem} (got {whole(given)})")
        for option in ("speed", "periods", "rate_periods"):
            if (given := getattr(self, option)) is not None and given <= 0:
                raise InputError(f"{option.replace('_', ' ')} must be above 0")


NO_ANSWERS = Answers()
