"""What a file leaves open, and the user's answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from mmirp_core.model.errors import Fault, InputError


@dataclass(frozen=True)
class Question(Fault):
    """A fault that an answer mends. The page offers `choices`; the message names the option."""

    option: str = ""  # a field of Answers
    choices: tuple[tuple[str, str], ...] = ()  # the answer, and what the file would then say

    def __str__(self) -> str:
        flag = "--" + self.option.replace("_", "-")
        ways = " or ".join(f"{flag} {answer} ({outcome})" for answer, outcome in self.choices)
        return f"{super().__str__()}. Give mmirp convert {ways}"


@dataclass(frozen=True, kw_only=True)
class Answers:
    encoding: str | None = None  # of text that is not Unicode
    decimal: str | None = None  # "point" or "comma"
    date_order: str | None = None  # "dmy" or "mdy"
    columns: Mapping[str, str] = field(default_factory=dict)  # heading: field, or "ignore"
    periods: int | None = None
    rate_periods: int = 1  # how many periods one rate of demand covers
    supplier: str | tuple[float, float] | None = None  # a customer row's id, or a position
    vehicles: tuple[Mapping[str, object], ...] = ()  # in their JSON form
    storage_rule: str | None = None

    def __post_init__(self) -> None:
        for option, allowed in (("decimal", ("point", "comma")), ("date_order", ("dmy", "mdy"))):
            if (given := getattr(self, option)) not in (None, *allowed):
                raise InputError(f"{option} must be {' or '.join(allowed)} (got {given!r})")


NO_ANSWERS = Answers()
