"""A change at work on an instance's JSON form."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mmirp_core.cases.scenarios.changes import MOST_NAMED, Change
from mmirp_core.model import wording
from mmirp_core.model.arrays import Floats
from mmirp_core.model.errors import Fault, InputError
from mmirp_core.model.fields import OF_STOCK
from mmirp_core.model.instance import Instance
from mmirp_core.model.schema import Record
from mmirp_core.model.wording import no_such


@dataclass(frozen=True)
class Edit:
    change: Change
    before: Instance
    data: Record  # `before` in its JSON form, to be changed in place; its vehicles as shown

    def chosen(self, what: str) -> list[Record]:
        """The vehicles, customers or products that the change names, or else all."""
        names, records = getattr(self.change, what), self.data[what]
        refuse_unknown(names, records, what[:-1])
        found = [record for record in records if not names or record["id"] in names]
        if self.change.change in {*OF_STOCK} - {"demand"}:  # these pass will-call customers by
            found = [record for record in found if "orders" not in record]
            if not found:
                raise InputError("a will-call customer has no stock to change, only its orders")
        return found

    def periods(self) -> list[int]:
        """Counted from 1."""
        last = self.before.periods
        if outside := [t for t in self.change.periods if not 1 <= t <= last]:
            raise InputError(f"period {outside[0]} is outside 1 to {last}")
        return sorted(set(self.change.periods)) or list(range(1, last + 1))

    def refuse_scaling_nothing(self, values: Iterable[float | None], state: str = "0") -> None:
        if self.change.percent is not None and not any(values):
            advice = "" if self.change.change == "demand" else "; set it to an amount instead"
            raise InputError(f"it is {state} there, so a percentage changes nothing{advice}")

    def having(self, what: str, fields: tuple[str, ...], noun: str) -> list[Record]:
        """Those of the chosen that state one of the fields."""
        found = [each for each in self.chosen(what) if any(name in each for name in fields)]
        if not found:
            raise InputError(f"there is no {noun} there to change")
        return found

    def adjustable(self, what: str, fields: tuple[str, ...], noun: str) -> list[Record]:
        """An amount can be set for any of the chosen, but changed only where there is one."""
        return self.having(what, fields, noun) if self.change.to is None else self.chosen(what)

    def depots(self) -> list[Record]:
        return [self.data["supplier"], *self.data.get("depots", ())]

    def depot_number(self) -> int:
        """The supplier's, if the change names none."""
        depots = self.depots()
        refuse_unknown([name := self.change.depot or depots[0]["id"]], depots, "depot")
        return [depot["id"] for depot in depots].index(name)

    def scaled(self, product: str, units: Floats) -> tuple[Floats, bool]:
        """`units` after the change, and whether they had to be rounded."""
        data = self.before.arrays
        exact = np.vectorize(self.change.adjusted, otypes=[float])(units)
        if data.divisible[data.product_index[product]] or (units % 1).any():
            return exact, False
        return whole_units(exact), bool((exact % 1).any())

    def remove(self, what: str, records: list[Record]) -> None:
        gone = {record["id"] for record in records}
        if len(gone) == len(self.data[what]):
            raise InputError(f"it would leave no {what}")
        self.data[what] = [record for record in self.data[what] if record["id"] not in gone]


def refuse_unknown(names: Iterable[str], records: list[Record], noun: str) -> None:
    known = dict.fromkeys(record["id"] for record in records)
    if unknown := [name for name in names if name not in known]:
        raise InputError(Fault(no_such(noun, name, known)) for name in unknown)


def listed(records: list[Record]) -> str:
    return wording.listed([record["id"] for record in records], MOST_NAMED)


def whole_units(exact: Floats) -> Floats:
    """Shape N, T. Each cell goes up or down, and the total up to each period is the nearest whole.

    Rounding each cell alone would turn 1 + 20% into 1 everywhere. Here a period's odd units go to
    the customers who have been rounded down the most so far.
    """
    rounded = np.floor(exact + 1e-9)
    odd = np.where(exact - rounded > 1e-9, exact - rounded, 0)
    spare = np.diff(np.floor(odd.sum(axis=0).cumsum() + 0.5), prepend=0).astype(int)
    owed = np.zeros(len(exact))
    for t, count in enumerate(spare):
        owed += odd[:, t]
        takers = np.argsort(np.where(odd[:, t] > 0, -owed, np.inf), kind="stable")[:count]
        rounded[takers, t] += 1
        owed[takers] -= 1
    return rounded
