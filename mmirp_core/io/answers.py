"""What a file leaves open, and the user's answers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date

from mmirp_core.model.errors import Fault, InputError
from mmirp_core.model.limits import LARGEST_NUMBER

AS_AT_START = "start"  # a closing cover
_CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy"),
    "hidden": ("read", "skip"),
    "repeats": ("add", "keep"),
    "depot_stock": ("unlimited", "limited", "refilled"),
    "days_off": ("weekly", "once"),
    "past": ("sales", "deliveries", "none"),
    "storage_rule": ("on_delivery", "end_of_period"),
}


@dataclass(frozen=True)
class Question(Fault):
    """A fault that an answer mends. The page offers `choices`; the message names the option."""

    option: str = ""  # a field of Answers
    choices: tuple[tuple[str, str], ...] = ()  # the answer, and what the file would then say
    subject: str = ""  # the column or unit, for an option that may be given for several

    @property
    def key(self) -> str:
        return self.option + self.subject

    def __str__(self) -> str:
        option = {"columns": "column", "units": "unit"}.get(self.option, self.option)
        flag = "--" + option.replace("_", "-")
        ways = " or ".join(f"{flag} {answer} ({outcome})" for answer, outcome in self.choices)
        return f"{super().__str__()}. Give mmirp convert {ways}"


class Routine(str):
    """A note that seldom needs a second look, such as minutes converted to hours."""


def with_remedies(faults: Iterable[Fault], **remedies: str) -> InputError:
    """Where no option can answer a question, it says instead how to mend the file."""
    return InputError(
        Fault(f"{f.problem}. {remedies.get(f.option, '')}", f.where)
        if isinstance(f, Question)
        else f
        for f in faults
    )


@dataclass(frozen=True, kw_only=True)
class Answers:
    encoding: str | None = None  # of text that is not Unicode
    decimal: str | None = None  # "point" or "comma"
    date_order: str | None = None  # "dmy" or "mdy"
    columns: Mapping[str, str] = field(default_factory=dict)  # heading: field, or "ignore"
    sheets: Mapping[str, str] = field(default_factory=dict)  # name: table, or "ignore"
    header_rows: Mapping[str, int] = field(default_factory=dict)  # by a sheet's name
    units: Mapping[str, str] = field(default_factory=dict)  # "Stock": "kg", or "L": "0.84 kg"
    hidden: str | None = None  # "read" or "skip" hidden sheets, rows and columns
    repeats: str | None = None  # "add" up the rows of a site that is listed twice, or "keep" both
    past: str | None = None  # a table by period has past "sales" or "deliveries", or "none" has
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
    closing_cover: float | str | None = None  # periods of mean demand, or AS_AT_START
    reserve: float | None = None  # periods of mean demand
    min_delivery: float | None = None
    speed: float | None = None
    service_hours: float | None = None
    reload_hours: float | None = None

    def __post_init__(self) -> None:
        for option, allowed in _CHOICES.items():
            if (given := getattr(self, option)) not in (None, *allowed):
                raise InputError(f"{option} must be {' or '.join(allowed)} (got {given!r})")
        times = "speed", "service_hours", "reload_hours"
        for option in ("closing_cover", "reserve", "min_delivery", *times):
            given = getattr(self, option)
            if given not in (None, AS_AT_START) and not 0 <= given <= LARGEST_NUMBER:
                problem = "must be a number, at least 0"
                raise InputError(f"{option.replace('_', ' ')} {problem} (got {given:g})")
        if self.speed == 0:
            raise InputError("speed must be above 0")


NO_ANSWERS = Answers()
