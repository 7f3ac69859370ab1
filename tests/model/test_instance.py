import copy
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mmirp_app.present.report.plan import plan_report
from mmirp_core import InputError, Instance, plot_routes, solve
from mmirp_core.io.exports.plan_tables import summary_rows
from mmirp_core.model.shortage import allowing_shortage
from tests.support import document, mill, random_instance


def refusal(data):
    with pytest.raises(InputError) as caught:
        Instance.from_dict(data)
    return caught.value


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"customer": {"storge": 5}},
            'customer "Mill": unknown field "storge"; the nearest known one is "storage"',
        ),
        ({"vehicle": {"capacity": 0}}, 'vehicle "V1", capacity: must be above 0 (got 0)'),
        ({"vehicle": {"capacity": True}}, "capacity: must be a number (got true)"),
        ({"vehicle": {"capacity": float("nan")}}, "must be a finite number (got NaN)"),
        ({"vehicle": {"capacity": 1e300}}, "must be at most 1,000,000,000,000"),
        ({"vehicle": {"fixed_cost": [1]}}, "fixed_cost: needs 2 values, one a period, and has 1"),
        ({"vehicle": {"max_hours": 8}}, "speed: is missing, and limits on hours need it"),
        ({"vehicle": {"id": 7}}, "vehicle 1, id: must be text, in quotes (got 7)"),
        ({"vehicles": []}, "vehicles: must list at least one"),
        (
            {"customer": {"demand": {"A": [1, -2]}}},
            'customer "Mill", demand of "A", period 2: must be at least 0 (got -2)',
        ),
        ({"customer": {"holding_cost": {"a": 1}}}, 'no such product; the nearest is "A"'),
        ({"customer": {"closed": [3]}}, "period 3 is outside 1 to 2"),
        ({"customer": {"id": "\ud800"}}, "must be valid Unicode text"),
        ({"products": [{"id": "A"}, {"id": "A"}]}, "is used twice, by products 1 and 2"),
        ({"distance": "great_circle"}, 'customer "Mill", lat: is missing'),
        ({"distance": "matrix"}, "distance_matrix: is missing"),
        ({"distance_matrix": [[0, 1], [1, 0]]}, 'is used only with distance "matrix"'),
        (
            {"distance": "matrix", "distance_matrix": [[0, "far"], [1, 0]]},
            'row 1 ("Depot"), column 2 ("Mill"): must be a number (got "far")',
        ),
        ({"supplier": {"id": "S", "x": 0, "y": 0, "initial_stock": {"A": 5}}}, "no effect"),
        ({"version": 2}, "a newer mmirp wrote this file"),
        ({"format": "mmirp-plan"}, 'must be "mmirp-instance", not "mmirp-plan"'),
        ({"periods": 10**9}, "periods: 1,000,000,000 is above the limit of 366"),
    ],
)
def test_a_fault_is_named(changes, message):
    assert message in str(refusal(document(**changes)))


def test_faults_of_fields_and_between_fields_come_at_once():
    error = refusal(document(customer={"storage": -1, "closed": [9]}, vehicle={"sped": 1}))
    assert {fault.path for fault in error.faults} == {
        ("customers", 0, "storage"),
        ("customers", 0, "closed", 0),
        ("vehicles", 0, "sped"),
    }
    assert pickle.loads(pickle.dumps(error)).faults == error.faults


def test_the_product_of_the_sizes_is_limited():
    data = document(periods=366, customers=[{}] * 5000, products=[{}] * 100)
    assert "5,000 × 366 × 100 = 183,000,000 is above the limit" in str(refusal(data))


@pytest.mark.parametrize("seed", range(10))
def test_the_json_form_loses_nothing(seed):
    instance = random_instance(seed)
    assert Instance.from_dict(instance.to_dict()) == instance


@pytest.mark.parametrize(
    ("changes", "divisible"),
    [
        ({}, False),
        ({"customer": {"safety_stock": {"A": 0.5}}}, True),
        ({"products": [{"id": "A", "divisible": True}]}, True),
        (
            {
                "products": [{"id": "A", "divisible": False}],
                "customer": {"demand": {"A": [0.5, 1]}},
            },
            False,
        ),
    ],
)
def test_divisible_follows_the_data_unless_stated(changes, divisible):
    assert mill(**changes).arrays.divisible.tolist() == [divisible]


JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=4,
)


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.data(), JUNK)
def test_junk_in_any_field_is_refused_or_usable(draws, junk):
    data = random_instance(draws.draw(st.integers(0, 5))).to_dict()
    node, key = None, None
    child = data
    while isinstance(child, dict | list) and child and (node is None or draws.draw(st.booleans())):
        node = child
        key = draws.draw(
            st.sampled_from(list(node) if isinstance(node, dict) else range(len(node)))
        )
        child = node[key]
    node[key] = copy.deepcopy(junk)
    try:
        instance = Instance.from_dict(data)
    except InputError as error:
        assert all(fault.where for fault in error.faults)
    else:
        assert instance.arrays.largest_delivery.shape == (len(instance.customers), instance.periods)


@pytest.mark.parametrize("name", ["", "  "])
def test_an_instance_with_no_name_has_a_title_everywhere(name):
    instance = Instance.from_dict(document(name=name))
    result = solve(instance, "constructive")
    assert plot_routes(instance, result.plan).layout.title.text == "Routes of Unnamed instance"
    assert summary_rows(instance, result.evaluation)[0] == ["Plan for", "Unnamed instance"]
    assert b"<h1>Unnamed instance</h1>" in plan_report(instance, result.evaluation)
    assert "Plan for Unnamed instance" in result._repr_html_()
    assert allowing_shortage(instance).title == "Unnamed instance (least shortage)"
    assert instance.name == name
