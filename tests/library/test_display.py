"""What Jupyter shows of an instance, a plan and a result."""

from xml.etree import ElementTree

import mmirp_core as mmirp
from tests.support import mill

ODD = "<i>A & $B$</i>"


def shown(thing):
    """Its text. Parsing fails on a tag or an ampersand that was left open."""
    tree = ElementTree.fromstring(thing._repr_html_())
    assert not tree.findall(".//i")
    return " | ".join(tree.itertext())


def test_users_text_stays_text():
    named = dict.fromkeys(("name", "description"), ODD) | {"period_labels": [ODD, "2"]}
    instance = mill(customer={"id": ODD}, vehicle={"id": ODD}, **named)
    result = mmirp.solve(instance, "constructive")
    assert shown(instance).count(ODD) == 5
    assert shown(result.plan).count(ODD) == 2 * len(result.plan.routes)
    assert f"Plan for {ODD}" in shown(result)


def test_an_instance_shows_its_size_and_rules():
    text = shown(mill(customer={"storage": 30}, weight_unit="kg"))
    assert "Customers | 1: Mill" in text and "Demand | 20 kg" in text and "storage" in text


def test_a_result_shows_its_cost_and_trips():
    text = shown(mmirp.solve(mill(vehicle={"capacity": 10}, currency="£"), "constructive"))
    assert "Status | Valid | Total cost | £20.00 (fixed £0.00, transport £20.00" in text
    assert "2 | V1 | 10 | Mill" in text


def test_a_least_shortage_says_so_and_costs_only_money():
    instance = mill(vehicle={"capacity": 4})
    text = shown(mmirp.solve(instance, generations=1, workers=1, allow_shortage=True))
    assert "SHORT: some demand is not met | Run out | 1: Mill | Not met | 12" in text
    assert "Total cost | 20.00 " in text


def test_a_long_plan_is_cut_and_says_so():
    instance = mill(periods=12, customer={"demand": {"A": [100] * 12}})
    text = shown(mmirp.solve(instance, "constructive").plan)
    assert text.startswith("Plan: 12 trips, 12 stops") and text.endswith("and 2 more trips")
    assert shown(mmirp.Plan(())) == "Plan: 0 trips, 0 stops"
