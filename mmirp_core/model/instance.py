"""An instance: the supplier, its customers, products and fleet. `fields.py` has each field."""

import dataclasses
from collections.abc import Mapping
from datetime import date
from functools import cached_property
from typing import Any

from pydantic import with_config

from mmirp_core.model import schema
from mmirp_core.model.arrays import Arrays
from mmirp_core.model.calendar import Calendar
from mmirp_core.model.consistency import consistency_faults, oversize_faults
from mmirp_core.model.errors import InputError
from mmirp_core.model.field_types import Break
from mmirp_core.model.fields import PARTS, VISIT_DUE, InstanceFields, Supplier
from mmirp_core.model.order import Order
from mmirp_core.model.own_rules import NAME_SUFFIX, LeastShortage, OwnRules, upgraded
from mmirp_core.model.plan import Route, Stop
from mmirp_core.model.rules import Rules, rules_of
from mmirp_core.model.schema import Count
from mmirp_core.model.weather import Weather

FORMAT, VERSION = "mmirp-instance", 1
_NESTED = PARTS | {"depots": Supplier, "orders": Order, "break": Break}
_NESTED |= {"least_shortage": LeastShortage, "own_rules": OwnRules, "weather": Weather}
_NESTED |= {"locked": Route, "stops": Stop}


@with_config(schema.NO_EXTRAS)
@dataclasses.dataclass(frozen=True, kw_only=True, repr=False)
class Instance(InstanceFields):
    """Checked once by `from_dict` and never changed. For a variant, edit `to_dict()`."""

    # By customer: how `visit_every` carries on from the days that were driven.
    regular_visit_due: dict[str, Count] = dataclasses.field(default_factory=dict)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """The instance in its JSON form, or InputError with every fault."""
        body, faults = schema.body_of(data, FORMAT, VERSION)
        if too_large := oversize_faults(body):
            raise InputError(too_large)
        body = _as_fields(upgraded(body))
        return schema.build(cls, body, _NESTED, faults + consistency_faults(body))

    def to_dict(self) -> dict[str, Any]:
        """A fresh copy in the JSON form, with defaults left out."""
        data = {"format": FORMAT, "version": VERSION, **schema.plain(self)}
        dues = data.pop(VISIT_DUE, {})
        for record in (each for each in data["customers"] if each["id"] in dues):
            record[VISIT_DUE] = dues[record["id"]]
            if "details" in record:  # last, as the order is part of a stored instance's id
                record["details"] = record.pop("details")
        for record in (each for each in data["customers"] if "orders" in each):
            del record["demand"]
        return data

    @property
    def title(self) -> str:
        """Its name, or words in place of a blank one."""
        if self.name.removesuffix(NAME_SUFFIX).strip():
            return self.name
        return f"Unnamed instance {self.name.strip()}".strip()

    @cached_property
    def calendar(self) -> Calendar:
        """The date and the weekday of each period, as far as anything says."""
        first_day = date.fromisoformat(self.first_day) if self.first_day else None
        return Calendar(self.periods, self.period_labels, first_day, self.period_days)

    @cached_property
    def arrays(self) -> Arrays:
        """The data as NumPy arrays, for the project's own use: not a stable interface."""
        return Arrays(self)

    @cached_property
    def rules(self) -> Rules:
        """The names of the optional rules that it uses: not a stable interface."""
        return rules_of(self)

    @property
    def original(self) -> "Instance":
        """For a least-shortage copy, the instance with the user's own rules. Otherwise itself."""
        return self._restored or self

    @cached_property
    def _restored(self) -> "Instance | None":
        if not self.least_shortage:
            return None
        own, products = self.least_shortage.own_rules, {each.id for each in self.products}
        customers = tuple(
            own.get(each.id, OwnRules()).restored(each, self.periods, products)
            for each in self.customers
        )
        name = self.name.removesuffix(NAME_SUFFIX)
        return dataclasses.replace(self, name=name, customers=customers, least_shortage=None)

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {len(self.customers)} customers, {self.periods} periods, "
            f"{len(self.products)} products, {len(self.vehicles)} vehicles>"
        )

    def _repr_html_(self) -> str:
        from mmirp_core.model.display import instance_html  # which imports this module

        return instance_html(self)


def _as_fields(body: schema.Record) -> schema.Record:
    """The dues in one place, and an empty demand for a will-call customer."""
    customers = body.get("customers")
    if not isinstance(customers, list) or not all(isinstance(c, Mapping) for c in customers):
        return body  # the schema words the fault
    dues = {str(c.get("id")): c[VISIT_DUE] for c in customers if c.get(VISIT_DUE) is not None}
    kept = [{name: value for name, value in c.items() if name != VISIT_DUE} for c in customers]
    kept = [c if c.get("orders") is None else {"demand": {}} | c for c in kept]
    return {VISIT_DUE: dues} | body | {"customers": kept}


def instance_of(**fields: Any) -> Instance:
    """From the fields of its JSON form, without the format and the version."""
    return Instance.from_dict({"format": FORMAT, "version": VERSION, **fields})
