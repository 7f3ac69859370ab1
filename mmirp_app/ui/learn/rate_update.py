"""Why the two rates moved after a generation, with the numbers that decided it."""

from statistics import fmean

import streamlit as st

from mmirp_core.io.labels import money
from mmirp_core.solvers.maga.member import births
from mmirp_core.solvers.maga.trace import Generation, Mating, offspring_name, offspring_of
from mmirp_core.solvers.rates import CROSSOVER_BOUNDS, MUTATION_BOUNDS, SUCCESS_SHARE, Birth
from mmirp_core.solvers.settings import GaParams


def rate_update(generation: Generation, params: GaParams) -> None:
    if params.adaptation == "operator":
        st.markdown(
            f"An operator's rate rises one step if at least **{SUCCESS_SHARE:.0%}** of its "
            "offspring are cheaper than their parent, and falls one step if fewer are."
        )
    elif params.adaptation == "paper":
        _ratio(generation, params.band)
    else:
        st.markdown("The rates are fixed, however the offspring do.")
    operators = (
        ("Crossover", generation.crossovers, params.crossover_step, CROSSOVER_BOUNDS),
        ("Mutation", generation.mutations, params.mutation_step, MUTATION_BOUNDS),
    )
    for n, column in enumerate(st.columns(2, border=True)):
        name, matings, step, (least, most) = operators[n]
        before, after = generation.rates_before[n], generation.rates_after[n]
        with column:
            st.metric(f"{name} rate", f"{before:.2f} → {after:.2f}")
            st.caption(f"A step is {step:g}, and the rate stays within {least:g} to {most:g}.")
            _offspring(generation, matings)


def _ratio(generation: Generation, band: float) -> None:
    st.markdown(
        f"The paper's rule: both rates rise if this ratio reaches **+{band:g}**, and fall if it "
        f"reaches **−{band:g}**. In between, they stay."
    )
    if generation.ratio is not None:
        born = births(offspring_of(generation.crossovers + generation.mutations))
        parents, children = (fmean(costs) for costs in zip(*born, strict=True))
        st.latex(
            r"\frac{\text{mean fitness of parents}}{\text{mean fitness of offspring}} - 1 = "
            rf"\frac{{{parents:.2f}}}{{{children:.2f}}} - 1 = {generation.ratio:+.3f}"
        )


def _offspring(generation: Generation, matings: list[Mating]) -> None:
    born = {
        offspring_name(generation, each): Birth(each.parent.fitness, each.child.fitness)
        for each in offspring_of(matings)
        if each.child
    }
    if not born:
        st.markdown("It had no offspring.")
        return
    better = sum(birth.improved for birth in born.values())
    rows = [
        f"| {name} | {money(b.parent)} | {money(b.child)} | {'**yes**' if b.improved else 'no'} |"
        for name, b in born.items()
    ]
    st.markdown(
        f"Cheaper than their parent: **{better} of {len(born)}, or {better / len(born):.0%}**"
    )
    st.markdown(
        "\n".join(["| Offspring | Parent's cost | Its cost | Cheaper |", "|-|-|-|-|", *rows])
    )
