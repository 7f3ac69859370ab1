"""A will-call customer's order."""

from dataclasses import dataclass, field, replace

from pydantic import with_config

from mmirp_core.model.schema import NO_EXTRAS, Amount, Count

OF_THE_ORDER = " (order)"  # ends the name under which a customer with a tank orders
LAST_PERIOD = 1_000  # by which one can be due


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True)
class Order:
    """It comes whole, in one visit within its periods. `by` may lie past the last period."""

    deliver: dict[str, Amount]  # units by product
    from_: Count = 1
    by: Count


@dataclass(frozen=True)
class NewOrder:
    """For `add_orders` and `quote_order`. To promise a day, make it both `first` and `by`."""

    customer: str
    deliver: dict[str, Amount]
    by: int
    first: int | None = None  # by default as soon as the customer's earlier orders allow
    position: dict[str, float] = field(default_factory=dict)  # of a new customer: x, y or lat, lon
    place: str = field(default="", compare=False)  # its row in a sheet

    def after(self, passed: int) -> "NewOrder":
        """As the periods are numbered once so many have passed."""
        first = self.first and max(self.first - passed, 1)
        return replace(self, first=first, by=max(self.by - passed, 1))
