"""How an instance, a plan and a result show themselves in a notebook. All text is escaped here."""

from collections.abc import Iterable, Sequence
from html import escape

from mmirp_core.model.amounts import money, weight_text
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.given_up import given_up
from mmirp_core.model.instance import Instance
from mmirp_core.model.miles import shown_distance
from mmirp_core.model.periods import period_labels, period_span
from mmirp_core.model.plan import Plan, Route
from mmirp_core.model.shortage import shown_cost
from mmirp_core.model.wording import amount, counted, listed

MOST_ROWS = 10
_LEFT = 'style="text-align: left"'


def instance_html(instance: Instance) -> str:
    data = instance.arrays
    demand, opening = data.outflow.sum(axis=1) @ data.weight, data.initial_stock @ data.weight
    facts = {
        "Horizon": period_span(instance, 0, instance.periods - 1),
        "Customers": _names(data.customer_index),
        "Products": _names(data.product_index),
        "Vehicles": _names(data.vehicle_index),
        "Depots": _names(depot.id for depot in instance.all_depots),
        "Demand": weight_text(instance, round(demand.sum(), 2)),
        "Opening stock": weight_text(instance, round(opening.sum(), 2)),
        "Distance": instance.distance,
        "Rules in use": ", ".join(sorted(instance.rules)) or "none",
    }
    return _box(f"Instance: {instance.title}", _lines([instance.description]), _facts(facts))


def plan_html(plan: Plan) -> str:
    """A plan knows no instance, so it has no cost to show."""
    rows = [(str(r.period), r.vehicle, _stops(r)) for r in plan.routes]
    stops = sum(len(route.stops) for route in plan.routes)
    title = f"Plan: {counted(len(rows), 'trip')}, {counted(stops, 'stop')}"
    return _box(title, _table(("Period", "Vehicle", "Stops"), rows, "trip"))


def result_html(
    instance: Instance,
    evaluation: Evaluation,
    search: str,
    notes: Sequence[str],
    lower_bound: float | None,
) -> str:
    cost, labels = shown_cost(instance, evaluation), period_labels(instance)
    parts = ", ".join(f"{part} {money(value, instance)}" for part, value in cost.parts.items())
    lost = given_up(instance, evaluation)
    facts = {"Status": lost.status}
    if lost.run_out:
        facts["Run out"] = _names(lost.run_out)
    if lost.missed_orders:
        facts["Orders not met"] = listed(lost.missed_orders, 3)
    if lost.run_out or lost.missed_orders:
        facts["Not met"] = weight_text(instance, round(lost.unmet_weight, 2))
    if lost.low:
        facts["Below their safety stock"] = _names(lost.low)
    if lost.dropped:
        facts["Dropped"] = listed(lost.dropped, 3)
    facts["Total cost"] = f"{money(cost.total, instance)} ({parts})"
    if lower_bound is not None and not instance.least_shortage:
        facts["Lower bound"] = money(lower_bound, instance)
    if (later := evaluation.with_later.later) is not None:
        facts["Added to later cost"] = money(later, instance)
    facts["Trips"] = f"{len(evaluation.trips):,}"
    far = sum(trip.distance for trip in evaluation.trips)
    facts["Distance"] = amount(round(shown_distance(instance, far), 2))
    facts["Search"] = search
    rows = [
        (
            *(labels[trip.route.period - 1], trip.route.vehicle),
            *(weight_text(instance, round(trip.load, 2)), _stops(trip.route)),
        )
        for trip in evaluation.trips
    ]
    trips = _table(("Period", "Vehicle", "Load", "Stops"), rows, "trip")
    return _box(f"Plan for {instance.title}", _facts(facts), _lines(notes), trips)


def _names(ids: Iterable[str]) -> str:
    ids = list(ids)
    return f"{len(ids):,}: {listed(ids, 6)}"


def _stops(route: Route) -> str:
    return listed([stop.customer for stop in route.stops], 6)


def _box(title: str, *parts: str) -> str:
    # Without these classes, Jupyter sets what stands between two dollar signs as a formula.
    opening = '<div class="tex2jax_ignore mathjax_ignore">'
    return f"{opening}<p><b>{escape(title)}</b></p>{''.join(parts)}</div>"


def _lines(texts: Iterable[str]) -> str:
    return "".join(f"<p>{escape(text)}</p>" for text in texts if text)


def _cells(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag} {_LEFT}>{escape(text)}</{tag}>" for text in texts)


def _facts(facts: dict[str, str]) -> str:
    rows = (f"<tr>{_cells('th', [name])}{_cells('td', [facts[name]])}</tr>" for name in facts)
    return f'<table style="margin-left: 0">{"".join(rows)}</table>'


def _table(heading: Sequence[str], rows: Sequence[Sequence[str]], noun: str) -> str:
    if not rows:
        return ""
    body = "".join(f"<tr>{_cells('td', row)}</tr>" for row in rows[:MOST_ROWS])
    head = f"<thead><tr>{_cells('th', heading)}</tr></thead>"
    rest = len(rows) - MOST_ROWS
    more = _lines([f"and {counted(rest, f'more {noun}')}"] if rest > 0 else [])
    return f'<table style="margin-left: 0">{head}<tbody>{body}</tbody></table>{more}'
