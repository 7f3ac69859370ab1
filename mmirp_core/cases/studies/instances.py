"""The instances of a study: Table 1's, which are generated again when needed, or the user's."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field, with_config

from mmirp_core.cases.scenarios.scenario import digest
from mmirp_core.model.errors import Fault, InputError
from mmirp_core.model.generator import PAPER_SHAPES, generate
from mmirp_core.model.instance import Instance
from mmirp_core.model.schema import NO_EXTRAS, Whole

SIZES = ("customers", "periods", "vehicles", "products")
TABLE_1_SIZES = {size: sorted({shape[size] for shape in PAPER_SHAPES}) for size in SIZES}
MOST_COPIES = 3


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class StudyInstance:
    name: str
    customers: Whole
    periods: Whole
    vehicles: Whole
    products: Whole
    digest: Annotated[str, Field(pattern="^[0-9a-f]{16}$")]  # of its content
    seed: Whole | None = None  # the generator's; None for an instance kept in the study's folder


StudyInstances = dict[StudyInstance, Instance]


def table_1(sizes: Mapping[str, Collection[int]], copies: int = MOST_COPIES) -> StudyInstances:
    """`copies` instances of each shape that has these sizes. A size left out takes any value."""
    faults = [
        Fault(f"must be one or more of {', '.join(map(str, TABLE_1_SIZES[size]))}", size)
        for size, values in sizes.items()
        if not values or not set(values) <= set(TABLE_1_SIZES[size])
    ]
    if not 1 <= copies <= MOST_COPIES:
        faults.append(Fault(f"must be from 1 to {MOST_COPIES} (got {copies})", "copies"))
    if faults:
        raise InputError(faults)
    chosen = {}
    # No two share a seed: shapes that differ only in their fleet would get the same customers,
    # and the paired tests would count one problem twice.
    for seed, shape in enumerate(PAPER_SHAPES * copies, 1):
        if all(shape[size] in values for size, values in sizes.items()):
            instance = generate(*(shape[size] for size in SIZES), seed=seed)
            chosen[_entry(instance, instance.name, seed)] = instance
    return chosen


def own(instances: Sequence[Instance]) -> StudyInstances:
    """Equal names are numbered. Equal instances are refused: the tests would count them twice."""
    chosen: StudyInstances = {}
    for instance in instances:
        name = base = instance.name or "instance"
        taken, number = {entry.name for entry in chosen}, 1
        while name in taken:
            number += 1
            name = f"{base} ({number})"
        entry = _entry(instance, name)
        if twin := next((s for s in chosen if s.digest == entry.digest), None):
            raise InputError(f'"{name}" is the same instance as "{twin.name}"; give each once')
        chosen[entry] = instance
    return chosen


def _entry(instance: Instance, name: str, seed: int | None = None) -> StudyInstance:
    counts = len(instance.customers), instance.periods, len(instance.vehicles)
    return StudyInstance(name, *counts, len(instance.products), digest(instance), seed)
