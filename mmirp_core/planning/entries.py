"""What a planner has entered on one morning, as one plain value. A new field needs a default."""

from base64 import b64decode, b64encode
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

from pydantic import Field

from mmirp_core.io.files import check_size
from mmirp_core.model.ledger import TankKey
from mmirp_core.model.order import NewOrder
from mmirp_core.model.schema import Amount

SheetKind = Literal["tickets", "readings", "weather"]
StopKey = tuple[int, str, str]  # period, customer and product
_BASE64 = "^([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$"


@dataclass(frozen=True)
class DroppedSheet:
    kind: SheetKind
    name: str
    encoded: Annotated[str, Field(pattern=_BASE64)]
    answers: dict[str, str] = field(default_factory=dict)  # by option

    @property
    def content(self) -> bytes:
        return b64decode(self.encoded)


@dataclass(frozen=True)
class Entries:
    """Periods are those of the plan that was driven. What is typed overrules the sheets."""

    after: int = 1  # the periods that were driven
    ticks: tuple[tuple[StopKey, bool], ...] = ()  # whether the delivery was made
    quantities: tuple[tuple[StopKey, Amount], ...] = ()
    readings: tuple[tuple[TankKey, Amount | None], ...] = ()  # None: a sheet's was cleared
    sheets: tuple[DroppedSheet, ...] = ()
    off_road: dict[str, tuple[int, ...]] = field(default_factory=dict)  # periods, by vehicle
    closed: dict[str, tuple[int, ...]] = field(default_factory=dict)  # and by customer
    orders: tuple[NewOrder, ...] = ()
    cancelled: tuple[tuple[str, int], ...] = ()  # earlier orders, by customer and last period
    weekly: dict[str, bool] = field(default_factory=dict)  # whether each unclear rule comes back

    def ticking(self, stop: StopKey, made: bool) -> "Entries":
        return replace(self, ticks=tuple((dict(self.ticks) | {stop: made}).items()))

    def delivering(self, stop: StopKey, units: float) -> "Entries":
        return replace(self, quantities=tuple((dict(self.quantities) | {stop: units}).items()))

    def reading(self, tank: TankKey, level: float | None) -> "Entries":
        return replace(self, readings=tuple((dict(self.readings) | {tank: level}).items()))

    def with_sheet(self, kind: SheetKind, name: str, content: bytes) -> "Entries":
        """A file that is dropped twice counts once. A cleared reading may be in this one."""
        new = DroppedSheet(kind, name, b64encode(content).decode())
        sheets = (*self.without(new).sheets, new)
        check_size(sum(len(each.encoded) for each in sheets), "this morning's sheets")
        typed = tuple(each for each in self.readings if each[1] is not None or kind != "readings")
        return replace(self, sheets=sheets, readings=typed)

    def without(self, sheet: DroppedSheet) -> "Entries":
        return replace(self, sheets=tuple(each for each in self.sheets if not _same(each, sheet)))

    def answering(self, sheet: DroppedSheet, option: str, answer: str) -> "Entries":
        sheets = (
            replace(each, answers=each.answers | {option: answer}) if _same(each, sheet) else each
            for each in self.sheets
        )
        return replace(self, sheets=tuple(sheets))


def _same(one: DroppedSheet, other: DroppedSheet) -> bool:
    return (one.kind, one.encoded) == (other.kind, other.encoded)
