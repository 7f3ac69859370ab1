"""What a sweep found, and the sweeps that planners ask for most."""

import numpy as np

from mmirp_app.present.case_tables import rounded_table
from mmirp_app.present.fleet import depot_details, fleet_columns, fleet_details
from mmirp_core import Instance, Sweep, SweepDesign
from mmirp_core.cases.comparison import (
    ONE_SEED,
    co2_cut,
    cost_text,
    hidden_costs,
    outcome_table,
    shortfall_text,
)
from mmirp_core.cases.outcome import Outcome, difference
from mmirp_core.cases.scenarios.choices import depot_sites
from mmirp_core.cases.sweeps.design import (
    AS_TODAY,
    TODAY,
    Axis,
    Place,
    depot_axis,
    make_axis,
    steps,
)
from mmirp_core.io.exports.rows import Rows
from mmirp_core.io.labels import counted, limits_text, money
from mmirp_core.model.schema import whole
from mmirp_core.solvers.settings import METHODS

CO2_QUESTION = "What does cutting CO₂ cost?"
DEPOT_QUESTION = "Is another depot worth it?"
UNFINISHED = "This is provisional: not every search has run, so costs may still fall."


def working_vehicles(instance: Instance) -> int:
    return int(instance.arrays.available.any(axis=1).sum())


def common_sweeps(instance: Instance) -> dict[str, tuple[Axis, ...]]:
    """By question. With no axes, the instance lacks what the question needs."""
    fleet, rules = working_vehicles(instance), instance.rules
    sizes = [*np.linspace(1, fleet or 1, min(fleet, 9)).round().tolist(), fleet + 1]
    trucks = make_axis("fleet", sizes, only={"choose": True})
    demand = make_axis("demand", steps(-20, 60, 20), "percent")
    rate = sum(vehicle.co2_per_distance for vehicle in instance.vehicles)
    # At this price, CO₂ costs as much as the driving does.
    data = instance.arrays
    parity = (float(data.running_cost(1, 1 / data.speed).sum()) or 1) / (rate or 1)
    prices = [float(f"{parity * times:.1g}") for times in (0, 0.3, 1, 3, 10, 30)]
    where_they_apply = [
        ("Do more trips help?", make_axis("max_trips", [0, 1, 2], "by"), "max_trips" in rules),
        (
            "Do longer shifts help?",
            make_axis("shift_hours", steps(0, 3, 1), "by"),
            rules & {"max_hours", "shift"},
        ),
        (
            "Do wider windows help?",
            make_axis("window_hours", steps(0, 6, 2), "by"),
            "window" in rules,
        ),
        (
            "Do larger tanks help?",
            make_axis("tanks", steps(0, 100, 25), "percent"),
            "tanks" in rules,
        ),
        (
            "Which depot could close?",
            make_axis("close_depot", [TODAY, *(d.id for d in instance.all_depots)]),
            instance.depots,
        ),
    ]
    return {
        "How many trucks do I need?": (trucks,),
        **({DEPOT_QUESTION: (depot_axis(instance),)} if depot_sites(instance) else {}),
        "What if demand grows?": (demand,),
        "Trucks against demand": (trucks, demand),
        CO2_QUESTION: (make_axis("co2_price", prices),) if rate else (),
        **{question: (axis,) for question, axis, fits in where_they_apply if fits},
    }


def description(design: SweepDesign) -> str:
    """It holds none of the user's text."""
    effort = design.effort
    runs = f"{METHODS[design.method].label}, {limits_text(**effort.limits())} a run"
    how = (
        "Every run starts afresh, and a point is the mean of its repeats."
        if design.of_search
        else "Each point starts from the base's plan, and tries its neighbours' plans too."
    )
    points = counted(len(design.places()), "point")
    return f"{points}, {counted(effort.seeds, 'repeat')}, {runs}. {how}"


def sweep_table(sweep: Sweep, base: Instance, against: Outcome | None = None) -> Rows:
    """Each point against the cheapest, unless another is given."""
    outcomes, axes = sweep.outcomes(), sweep.design.axes
    heading, *rows = outcome_table(list(outcomes.values()), against or _cheapest(outcomes), "")
    renamed = {"Change": "Above the cheapest", "Change (%)": "Above the cheapest (%)"}
    renamed = {} if against else renamed
    table: Rows = [
        [axis.title(base) for axis in axes] + [renamed.get(name, name) for name in heading[1:]]
    ]
    for place, row in zip(outcomes, rows, strict=True):
        values = (axis.values[n] for axis, n in zip(axes, place, strict=True))
        cells = [v or AS_TODAY if isinstance(v, str) else whole(float(v)) for v in values]
        table.append(cells + row[1:])
    at = table[0].index("Verdict") + 1
    for name, column in reversed(fleet_columns(sweep, base).items()):
        for line, cell in zip(table, [name, *column], strict=True):
            line.insert(at, cell)
    return table


def rounded_sweep_table(sweep: Sweep, base: Instance, against: Outcome | None = None) -> Rows:
    outcomes, table = sweep.outcomes(), sweep_table(sweep, base, against)
    return rounded_table(table, list(outcomes.values()), against or _cheapest(outcomes), base)


def findings(sweep: Sweep, instance: Instance | None = None) -> list[str]:
    outcomes, design = sweep.outcomes(), sweep.design
    if (best := _cheapest(outcomes)) is None:
        return ["No point has a plan.", *_nearest_miss(outcomes, instance)] * sweep.finished
    lines = []
    only = design.axes[0].parameter if len(design.axes) == 1 else ""
    today = sweep.today(instance) if instance else None
    if only == "fleet":
        lines += fleet_details(sweep.cases, today)
    if only == "co2_price":
        lines.append(_deepest_cut(list(outcomes.values()), instance))
    elif only.endswith("_depot") and today and (said := depot_details(sweep.cases, today)):
        lines.append(said)
    elif only == "fleet" and today and best.long_run and _as_cheap(today.outcome, best):
        lines.append(
            f"No other size is shown to beat today's {cost_text(today.outcome, instance)}."
        )
    else:
        lines.append(_about_cheapest(best, list(outcomes.values()), instance))
    if not sweep.finished:
        return [*lines, UNFINISHED]
    return lines + [ONE_SEED] * (design.effort.seeds == 1 and not best.long_run)


def is_provisional(sweep: Sweep) -> bool:
    """Whether some point's difference from the cheapest may be the search's luck."""
    outcomes = sweep.outcomes()
    best = _cheapest(outcomes)
    found = (difference(outcome, best) for outcome in outcomes.values()) if best else ()
    return any(each and each.provisional for each in found)


def _nearest_miss(outcomes: dict[Place, Outcome], instance: Instance | None) -> list[str]:
    short = [(o.name, o.shortfall) for o in outcomes.values() if o.shortfall]
    short.sort(key=lambda pair: pair[1].unmet)
    return [
        f"The nearest is {name}. {shortfall_text(found, instance)}" for name, found in short[:1]
    ]


def _as_cheap(outcome: Outcome, best: Outcome) -> bool:
    return bool((found := difference(outcome, best)) and not found.tells)


def _cheapest(outcomes: dict[Place, Outcome]) -> Outcome | None:
    costs = {at: round(o.figures.total, 6) for at, o in outcomes.items() if o.figures}
    return outcomes[min(costs, key=costs.__getitem__)] if costs else None


def _about_cheapest(best: Outcome, outcomes: list[Outcome], instance: Instance | None) -> str:
    assert best.figures
    found = [d for o in outcomes if o is not best and (d := difference(o, best))]
    verdicts = [each.verdict for each in found]
    # One plan's cost is exact, and is what opening that plan shows.
    cost = cost_text(best, instance) if best.long_run else money(best.figures.total, instance)
    text = f"The cheapest point is {best.name}, at {cost}."
    if same := verdicts.count("same"):
        text += f" That is also the cost of {counted(same, 'other point')}."
    if close := verdicts.count("inconclusive"):
        text += f" Its lead over {counted(close, 'point')} is provisional: too close to call."
    elif "real" in verdicts and not any(each.provisional for each in found):
        text += " Its lead is settled."
    dearer = [o.figures for o in outcomes if o.figures and o.figures.total > best.figures.total]
    if dearer and (hidden := hidden_costs(best.figures, min(dearer), instance)):
        text += f" Against the next cheapest:{hidden}"
    return text


def _deepest_cut(outcomes: list[Outcome], instance: Instance | None) -> str:
    known = [(outcome.name, outcome.figures) for outcome in outcomes if outcome.figures]
    (start, first), (name, least) = known[0], min(known, key=lambda pair: pair[1].co2)
    if least.co2 >= first.co2 * (1 - 1e-9):
        return f"No price gave a plan that emits less than at {start}."
    return f"From {start} to {name}: {co2_cut(least, first, instance)}"
