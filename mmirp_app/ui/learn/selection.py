"""The first and the last choice of a generation: who breeds, and who survives."""

import streamlit as st

from mmirp_app.charts.learn import cards
from mmirp_app.charts.learn.wheel import wheel_option
from mmirp_app.ui.common.widgets import live_chart
from mmirp_core import Instance
from mmirp_core.io.labels import money
from mmirp_core.plotting import style
from mmirp_core.solvers.maga.operators.selection import selection_probabilities
from mmirp_core.solvers.maga.trace import Generation, Mating, candidates, parent_name


def wheel(instance: Instance, generation: Generation) -> None:
    parents = generation.parents
    fitness = [each.fitness for each in parents]
    chances = selection_probabilities(fitness)
    names = [parent_name(n) for n in range(len(parents))]
    st.html(
        cards.sheet(
            cards.card(instance, each.chromosome, name, f"f = {money(each.fitness)}")
            for name, each in zip(names, parents, strict=True)
        )
    )
    picture, numbers = st.columns([2, 3], gap="medium")
    with picture:
        kinds = (generation.crossovers, style.CROSSOVER), (generation.mutations, style.MUTATION)
        draws = [(s.draw, colour) for matings, colour in kinds for m in matings for s in m.spins]
        option = wheel_option(dict(zip(names, chances.tolist(), strict=True)), draws)
        live_chart(option, "wheel", 340)
    with numbers:
        total, size = sum(fitness), len(parents)
        st.markdown(
            "Fitness *f* is a plan's cost, and *F* is the sum over all *n*. A cheaper plan gets a "
            "wider slice, but only a little wider. For #1:"
        )
        st.latex(
            rf"p = \frac{{F - f}}{{F \times (n - 1)}} = \frac{{{total:.2f} - {fitness[0]:.2f}}}"
            rf"{{{total:.2f} \times {size - 1}}} = {chances[0]:.4f}"
        )
        rows = [["", *names], ["---"] * (size + 1)]
        rows += [["Chance *p*", *(f"{p:.3f}" for p in chances)]]
        rows += [["Slice ends at", *(f"{g:.3f}" for g in chances.cumsum())]]
        st.markdown("\n".join(f"| {' | '.join(row)} |" for row in rows))
        st.markdown(
            f":blue[**Spins for crossover:**] {_spins(generation.crossovers)}  \n"
            f":orange[**Spins for mutation:**] {_spins(generation.mutations)}"
        )


def survivors(instance: Instance, generation: Generation) -> None:
    before, after = (group[0].fitness for group in (generation.parents, generation.survivors))
    best = f"falls from {money(before)} to" if after < before else "stays at"
    st.markdown(
        f"Parents (numbers) and offspring (letters) compete, and the {len(generation.survivors)} "
        f"cheapest distinct ones survive. The best cost **{best} {money(after)}**."
    )
    st.html(
        cards.sheet(
            cards.card(
                instance,
                individual.chromosome,
                f"{name} {'is ' * (fate != 'survives')}{fate}",
                f"Cost {money(individual.fitness)}",
                faded=fate != "survives",
            )
            for name, individual, fate in candidates(generation)
        )
    )


def _spins(matings: list[Mating]) -> str:
    said = (
        " with ".join(f"{spin.draw:.3f} → {parent_name(spin.place)}" for spin in mating.spins)
        for mating in matings
    )
    return "; ".join(said) or "none this time"
