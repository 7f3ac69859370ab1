"""How a generation's offspring came about: crossover, mutation and repair."""

from functools import partial

import streamlit as st

from mmirp_app.charts.learn import cards
from mmirp_core import Instance
from mmirp_core.io.labels import money
from mmirp_core.plotting import style
from mmirp_core.solvers.maga.feasibility import conditions
from mmirp_core.solvers.maga.member import Offspring
from mmirp_core.solvers.maga.operators.lines import ROWS
from mmirp_core.solvers.maga.trace import (
    Generation,
    Mating,
    offspring_name,
    offspring_of,
    parent_name,
)


def crossovers(instance: Instance, generation: Generation, size: int) -> None:
    st.markdown(
        "Two parents exchange one row (a customer's visits) or one column (a period's). Each of "
        f"{size // 2} pairs does so with chance **{generation.rates_before[0]:.2f}**, the "
        f"crossover rate. This time: **{len(generation.crossovers)}**."
    )
    _matings(instance, generation, generation.crossovers, "Exchange", style.CROSSOVER)


def mutations(instance: Instance, generation: Generation, size: int) -> None:
    st.markdown(
        f"One parent swaps two of its rows, or two of its columns. Each of {size} tries does so "
        f"with chance **{generation.rates_before[1]:.2f}**, the mutation rate. "
        f"This time: **{len(generation.mutations)}**."
    )
    _matings(instance, generation, generation.mutations, "Swap", style.MUTATION)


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
    for spins, lines, offspring in matings:
        card = partial(cards.card, instance, lit=lines.cells(offspring[0].raw.shape), colour=colour)
        parents = [
            card(generation.parents[s.place].chromosome, f"Parent {parent_name(s.place)}")
            for s in spins
        ]
        children = [card(o.raw, f"Offspring {offspring_name(generation, o)}") for o in offspring]
        by_row = lines.axis == ROWS
        names = [instance.customers[n].id if by_row else str(n + 1) for n in sorted(lines.indices)]
        noun = ("row" if by_row else "column") + "s" * (len(names) > 1)
        same = all((each.raw == each.parent.chromosome).all() for each in offspring)
        title = f"{verb} {noun} {' and '.join(names)}" + ": alike, so no change" * same
        groups.append(cards.group(title, [*parents, cards.ARROW, *children]))
    if groups:
        st.html(cards.sheet(groups, large=True))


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
