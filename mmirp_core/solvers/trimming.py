"""Where everything may run out, a plan that breaks a rule can be mended by leaving stops out."""

from dataclasses import replace

from mmirp_core.model.completion import completed
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan, Stop


def trimmed(instance: Instance, plan: Plan) -> Plan:
    """Each broken rule loses the lightest stop that bears on it, until no more can go."""
    weights = {product.id: product.weight for product in instance.products}

    def weight(stop: Stop) -> float:
        return sum(weights[product] * units for product, units in stop.deliver.items())

    while True:
        gone = set()
        for broken in evaluate(instance, plan).violations:
            routes = (route for route in plan.routes if route.period == broken.period)
            stops = [
                s for r in routes for s in r.stops if broken.subject in (r.vehicle, s.customer)
            ]
            if stops:
                gone.add((broken.period, min(stops, key=weight).customer))
        if not gone:
            return plan
        left = (
            replace(r, stops=tuple(s for s in r.stops if (r.period, s.customer) not in gone))
            for r in plan.routes
        )
        plan = completed(instance, Plan(tuple(route for route in left if route.stops)))
