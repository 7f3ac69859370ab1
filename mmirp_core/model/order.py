"""A will-call customer's order."""

from dataclasses import dataclass

from pydantic import with_config

from mmirp_core.model.schema import NO_EXTRAS, Amount, Count


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True)
class Order:
    """It comes whole, in one visit within its periods. `by` may lie past the last period."""

    deliver: dict[str, Amount]  # units by product
    from_: Count = 1
    by: Count
