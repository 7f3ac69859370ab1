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

_CHOSEN = {
    "tournament": "Two members are drawn by lot, and the cheaper one breeds.",
    "rank": "The cheapest of *n* members gets *n* lots, the next *n* − 1, and the dearest gets 1.",
}
_SURVIVING = {
    "best": "compete, and the {} cheapest distinct ones survive",
    "copies": "compete, and the {} cheapest survive, even if they are alike",
    "offspring": "fill {} places: first the offspring, and then parents by lot",
}


def parents(instance: Instance, generation: Generation, operator: str) -> None:
    st.html(
        cards.sheet(
            cards.card(instance, each.chromosome, parent_name(n), f"f = {money(each.fitness)}")
            for n, each in enumerate(generation.parents)
        )
    )
    if operator == "wheel":
        _wheel(generation)
    else:
        st.markdown(f"Fitness *f* is a plan's cost. {_CHOSEN[operator]}")
        _chosen(generation, with_draws=False)


def _wheel(generation: Generation) -> None:
    fitness = [each.fitness for each in generation.parents]
    chances = selection_probabilities(fitness)
    names = [parent_name(n) for n in range(len(fitness))]
    picture, numbers = st.columns([2, 3], gap="medium")
    with picture:
        kinds = (generation.crossovers, style.CROSSOVER), (generation.mutations, style.MUTATION)
        draws = [(s.draw, colour) for matings, colour in kinds for m in matings for s in m.spins]
        option = wheel_option(dict(zip(names, chances.tolist(), strict=True)), draws)
        live_chart(option, "wheel", 340)
    with numbers:
        total, size = sum(fitness), len(fitness)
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
        _chosen(generation, with_draws=True)


def survivors(instance: Instance, generation: Generation, operator: str) -> None:
    before, after = (group[0].fitness for group in (generation.parents, generation.survivors))
    moves = f"{'falls' if after < before else 'rises'} from {money(before)} to"
    st.markdown(
        "Parents (numbers) and offspring (letters) "
        f"{_SURVIVING[operator].format(len(generation.survivors))}. "
        f"The best cost **{'stays at' if after == before else moves} {money(after)}**."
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
            for name, individual, fate in candidates(generation, operator)
        )
    )


def _chosen(generation: Generation, with_draws: bool) -> None:
    def said(matings: list[Mating]) -> str:
        couples = (
            " with ".join(f"{s.draw:.3f} → " * with_draws + parent_name(s.place) for s in m.spins)
            for m in matings
        )
        return "; ".join(couples) or "none this time"

    noun = "Spins" if with_draws else "Parents"
    st.markdown(
        f":blue[**{noun} for crossover:**] {said(generation.crossovers)}  \n"
        f":orange[**{noun} for mutation:**] {said(generation.mutations)}"
    )
