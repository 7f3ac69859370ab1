"""The questions that planners ask most."""

from mmirp_core.analysis.scenarios.changes import Change
from mmirp_core.analysis.scenarios.scenario import Scenario
from mmirp_core.model.instance import Instance


def common_scenarios(instance: Instance) -> list[Scenario]:
    """Those that would change something. Their names hold none of the user's text."""
    data = instance.arrays
    candidates = [
        ("Demand +20%", Change("demand", percent=20), data.demand.any()),
        ("Demand −20%", Change("demand", percent=-20), data.demand.any()),
        ("One truck fewer", Change("fleet", by=-1), len(instance.vehicles) > 1),
        ("One truck more", Change("fleet", by=1), True),
        ("Distance cost +25%", Change("distance_cost", percent=25), data.cost_per_distance.any()),
        ("Storage +50%", Change("storage", percent=50), any(c.storage for c in instance.customers)),
    ]
    return [Scenario(name, (change,)) for name, change, fits in candidates if fits]
