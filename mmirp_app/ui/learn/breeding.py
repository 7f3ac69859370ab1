"""How a generation's offspring came about: crossover, mutation and repair."""

from functools import partial

import streamlit as st

from mmirp_app.charts.learn import cards
from mmirp_core import Instance
from mmirp_core.io.labels import counted, money
from mmirp_core.model.arrays import Flags
from mmirp_core.plotting import style
from mmirp_core.solvers.maga.feasibility import conditions
from mmirp_core.solvers.maga.member import Offspring
from mmirp_core.solvers.maga.trace import (
    Generation,
    Mating,
    offspring_name,
    offspring_of,
    parent_name,
)

_EXCHANGED = {
    "either": "one row (a customer's visits) or one column (a period's)",
    "periods": "one column (a period's visits)",
    "customers": "one row (a customer's visits)",
    "uniform": "each cell on the toss of a coin",
}
_MUTATED = {
    "swap": "swaps two of its rows, or two of its columns",
    "flip": "adds or drops one visit",
    "shift": "moves one visit to a free period just before or after it",
}


def crossovers(instance: Instance, generation: Generation, size: int, operator: str) -> None:
    st.markdown(
        f"Two parents exchange {_EXCHANGED[operator]}. Each of "
        f"{size // 2} pairs does so with chance **{generation.rates_before[0]:.2f}**, the "
        f"crossover rate. This time: **{len(generation.crossovers)}**."
    )
    _matings(instance, generation, generation.crossovers, "Exchange", style.CROSSOVER)


def mutations(instance: Instance, generation: Generation, size: int, operator: str) -> None:
    st.markdown(
        f"One parent {_MUTATED[operator]}. Each of {size} tries does so "
        f"with chance **{generation.rates_before[1]:.2f}**, the mutation rate. "
        f"This time: **{len(generation.mutations)}**."
    )
    verb = "Swap" if operator == "swap" else "Change"
    _matings(instance, generation, generation.mutations, verb, style.MUTATION)


def repairs(instance: Instance, generation: Generation) -> None:
    mended, sound = [], []
    for each in offspring_of(generation.crossovers + generation.mutations):
        name = f"Offspring {offspring_name(generation, each)}"
        if each.child and (each.child.chromosome == each.raw).all():
            sound.append(cards.card(instance, each.raw, name, f"Cost {money(each.child.fitness)}"))
        else:
            mended.append(_repair(instance, each, name))
    st.markdown(
        "Repair adds or moves an offspring's visits until the four conditions "
        f"hold. Then its plan is routed and costed. This time, **{len(mended)} "
        f"of {len(mended) + len(sound)}** needed it."
    )
    if sound:
        mended.append(cards.group("Feasible as they are", sound))
    if mended:
        st.html(cards.sheet(mended))


def _matings(
    instance: Instance, generation: Generation, matings: list[Mating], verb: str, colour: str
) -> None:
    groups = []
    for spins, cells, offspring in matings:
        card = partial(cards.card, instance, lit=cells, colour=colour)
        parents = [
            card(generation.parents[s.place].chromosome, f"Parent {parent_name(s.place)}")
            for s in spins
        ]
        children = [card(o.raw, f"Offspring {offspring_name(generation, o)}") for o in offspring]
        unchanged = ": alike, so no change" if cells.any() else ""
        same = all((each.raw == each.parent.chromosome).all() for each in offspring)
        title = f"{verb} {_named(instance, cells)}" + unchanged * same
        groups.append(cards.group(title, [*parents, cards.ARROW, *children]))
    if groups:
        st.html(cards.sheet(groups, large=True))


def _named(instance: Instance, cells: Flags) -> str:
    rows = [each.id for each, row in zip(instance.customers, cells, strict=True) if row.all()]
    columns = [str(t) for t, column in enumerate(cells.T, 1) if column.all()]
    for noun, names, length in ("row", rows, cells.shape[1]), ("column", columns, len(cells)):
        if names and len(names) * length == cells.sum():
            return f"{noun}{'s' * (len(names) > 1)} {' and '.join(names)}"
    return counted(int(cells.sum()), "cell")


def _repair(instance: Instance, offspring: Offspring, name: str) -> str:
    _, raw, child = offspring
    failed = {rule: faults for rule, faults in conditions(instance, raw).items() if faults}
    title = f"Breaks {' and '.join(f'“{each}”' for each in failed)}"
    why = " ".join(faults[0] for faults in failed.values())
    if child is None:
        return cards.group(title, [cards.card(instance, raw, name, "Dismissed", faded=True)])
    lit = child.chromosome != raw
    before = cards.card(instance, raw, name, why, lit)
    after = cards.card(instance, child.chromosome, "Repaired", f"Cost {money(child.fitness)}", lit)
    return cards.group(title, [before, cards.ARROW, after])
