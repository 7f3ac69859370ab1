"""One chromosome: the conditions that it breaks, and the plan that repair makes of it."""

import numpy as np

from mmirp_core.model.evaluation import Evaluation, evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.wording import amount
from mmirp_core.solvers.maga.chromosome import Chromosome, quantities
from mmirp_core.solvers.maga.decoder import Decoder
from mmirp_core.solvers.plans import assemble_plan


def conditions(instance: Instance, chromosome: Chromosome) -> dict[str, list[str]]:
    """The paper's four feasibility conditions, each with how the unrepaired matrix breaks it."""
    data, router = instance.arrays, Decoder(instance).router
    units = quantities(data, chromosome)
    loads = units @ data.weight
    # Stock does not depend on who drives, so one trip a period will do to ask the evaluator.
    trips = [(t, 0, np.flatnonzero(visits).tolist()) for t, visits in enumerate(chromosome.T)]
    evaluation = evaluate(instance, assemble_plan(instance, trips, units))
    short = {v.subject: v.period for v in evaluation.violations[::-1] if v.rule == "safety_stock"}

    def broken(rule: str) -> list[str]:
        found = (each for each in evaluation.violations if each.rule == rule)
        return [f"In period {each.period}, {each.message}." for each in found]

    def overload(t: int) -> str:
        stops = " + ".join(map(amount, loads[chromosome[:, t], t]))
        fleet = " and ".join(map(amount, data.capacity[data.available[:, t]]))
        return f"In period {t + 1}, {stops} does not fit on {fleet}."

    return {
        "No shortage": [
            f"{customer.id} runs out in period {short[customer.id]}."
            for customer in instance.customers
            if customer.id in short
        ],
        "No split delivery": broken("one_visit"),
        "Vehicle capacity": [
            overload(t)
            for t in range(instance.periods)
            if router.route(t, chromosome[:, t], loads[:, t]) is None
        ],
        "Storage": broken("storage"),
    }


def repaired(instance: Instance, chromosome: Chromosome) -> Evaluation | None:
    """None if it is dismissed. Repair draws lots, but always the same ones here."""
    decoder = Decoder(instance)
    individual = decoder.decode(chromosome, np.random.default_rng(1))
    evaluation = evaluate(instance, decoder.plan(individual)) if individual else None
    return evaluation if evaluation and evaluation.valid else None
