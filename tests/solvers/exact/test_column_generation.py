"""Lists of trips, and the bounds for a mixed fleet."""

import itertools
import math

import numpy as np
import pytest

from mmirp_core import Instance, generate
from mmirp_core.solvers.exact import column_generation, proof, trip_lists
from mmirp_core.solvers.exact.proof import ProofRequest, prove
from mmirp_core.solvers.exact.relaxation import Relaxation
from mmirp_core.solvers.exact.strong import Strong
from tests.rule_cases import RULE_OPTIMA, rule_case, with_random_rules
from tests.solvers.exact.support import listed
from tests.support import document


def mixed(customers, weight=1, money=1):
    data = generate(customers, 2, 2, 1).to_dict()
    data["products"][0]["weight"] = weight
    for customer in data["customers"]:
        customer["storage"] *= weight
        customer["holding_cost"] = {p: money * h for p, h in customer["holding_cost"].items()}
    data["vehicles"] = [
        {"id": "Van", "capacity": 70 * weight, "cost_per_distance": money},
        {"id": "Lorry", "capacity": 400 * weight, "cost_per_distance": 2 * money},
    ]
    return Instance.from_dict(data)


@pytest.mark.parametrize("seed", range(12))
def test_every_trip_that_fits_a_shift_is_listed_at_no_more_than_its_length(seed):
    data = with_random_rules(seed, 5, 2, share=0.6).arrays
    for k, trips in trip_lists.trip_lists(data, range(len(data.payload))).items():
        sets = (frozenset(np.flatnonzero(row)) for row in trips.members.toarray())
        found, shortest = dict(zip(sets, trips.distance, strict=True)), {}
        allowed = np.flatnonzero(data.can_call[:, k])
        for stops in itertools.chain(*(itertools.permutations(allowed, n) for n in range(1, 6))):
            sites = [data.home[k], *np.add(stops, 1), data.home[k]]
            legs, key = (sites[:-1], sites[1:]), frozenset(stops)
            hours = data.driving_hours(k, *legs).sum() + data.service_hours[list(stops)].sum()
            if hours <= data.longest_shift[k] and hours < math.inf:
                shortest[key] = min(shortest.get(key, math.inf), data.distance[legs].sum())
        assert found.keys() == shortest.keys()
        assert all(found[key] <= shortest[key] + 1e-9 for key in found)
        assert data.duration is not None or found == pytest.approx(shortest)


@pytest.mark.parametrize("name", [name for name in RULE_OPTIMA if RULE_OPTIMA[name]])
def test_listed_trips_stay_under_every_known_optimum(name):
    instance, cost = rule_case(name), RULE_OPTIMA[name]
    assert 0.5 * cost < listed(instance, pooled=True) <= cost + 1e-4
    assert 0.5 * cost < listed(instance) <= cost + 1e-4


def test_a_shortlist_loses_no_trip_and_units_do_not_matter(monkeypatch):
    whole = listed(mixed(7))
    monkeypatch.setattr(column_generation, "SHORTLIST", 3)
    monkeypatch.setattr(column_generation, "RENTS_AT_ONCE", 2)
    assert listed(mixed(7)) == pytest.approx(whole, rel=column_generation.CLOSE)
    assert listed(mixed(7, 1e5, 1e-4)) == pytest.approx(1e-4 * whole, rel=column_generation.CLOSE)


def test_too_many_trips_give_no_bound(monkeypatch):
    data = mixed(7).to_dict()
    data["vehicles"][0] |= {"max_hours": 100, "speed": 100}
    data["vehicles"][1] |= {"max_hours": 100, "speed": 100}
    assert listed(Instance.from_dict(data)) > 0
    monkeypatch.setattr(trip_lists, "MOST_SETS", 100)
    assert listed(Instance.from_dict(data)) == listed(mixed(7)) == 0


@pytest.mark.parametrize("step", ["count_seconds", "list_seconds"])
def test_listed_trips_see_that_no_shift_holds_two_far_stops(step):
    """Arcs lend the far stops the spare hours of the trips to the near ones."""
    customers = [
        {"id": f"C{i}", "x": 10 if i < 3 else 0, "y": 0, "demand": {"A": [1]}} for i in range(6)
    ]
    for far in customers[:3]:
        far["service_hours"] = 3
    vehicles = [{"id": f"V{k}", "capacity": 9, "speed": 10, "max_hours": 7} for k in range(6)]
    instance = Instance.from_dict(document(periods=1, customers=customers, vehicles=vehicles))
    news = []
    relax = step == "list_seconds"
    prove(ProofRequest(instance, relax=relax, branch=False, **{step: 100}), news.append)
    assert max(each.value for each in news[:-1] if each.source != proof.LISTING) < 50
    assert (news[-2].value, news[-2].source) == (pytest.approx(60, rel=1e-3), proof.LISTING)


def test_a_cheap_van_cannot_make_the_call_for_a_lorry_that_brings_the_load():
    shop = {"id": "Shop", "x": 5, "y": 0, "demand": {"A": [10, 90]}, "holding_cost": {"A": 9}}
    vehicles = [
        {"id": "Van", "capacity": 1, "cost_per_distance": 1},
        {"id": "Lorry", "capacity": 100, "cost_per_distance": 2},
    ]
    instance = Instance.from_dict(document(periods=2, customers=[shop], vehicles=vehicles))
    assert max(Relaxation(Strong(instance), 0, 0).rounds()) == pytest.approx(40)
