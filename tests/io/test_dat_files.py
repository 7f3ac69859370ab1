import pytest

from mmirp_core import InputError, Plan, Route, Stop, generate
from mmirp_core.io.dat_files import dimacs_solution
from tests.support import parse_instance

DIMACS = (
    b"3\t2\t50\t2\r\n0 0.0 0.0 40 15 0.30\r\n"
    b"1 3.0 4.0 10 30 0 10 0.20\r\n\r\n2 0 7.4 5 15 2 5 0.10\r\n"
)
COELHO = b"1 2 3 2 90\n5 6\n100 200 11 12 21 22 0.01 0.02\n7 8 9 30 40 1 2 3 4 500 0.1 0.2\n"


def test_dimacs():
    instance = parse_instance(DIMACS, "tiny.DAT")
    assert (instance.name, instance.distance) == ("tiny", "euclidean_rounded")
    assert (instance.periods, instance.storage_rule) == (2, "on_delivery")
    assert [(vehicle.id, vehicle.capacity) for vehicle in instance.vehicles] == [
        ("V1", 50),
        ("V2", 50),
    ]
    assert instance.supplier.production == {"P1": (15, 15)}
    second = instance.customers[1]
    assert (second.id, second.storage, second.demand) == ("2", 15, {"P1": (5, 5)})
    assert (second.initial_stock, second.safety_stock) == ({"P1": 5}, {"P1": 2})


def test_coelho():
    instance = parse_instance(COELHO, "tiny.dat")
    assert (len(instance.vehicles), instance.supplier.y) == (3, 6)
    assert instance.supplier.production == {"P1": (11, 12), "P2": (21, 22)}
    only = instance.customers[0]
    assert (only.id, only.storage, only.initial_stock) == ("7", 500, {"P1": 30, "P2": 40})
    assert (only.demand, only.holding_cost) == (
        {"P1": (1, 2), "P2": (3, 4)},
        {"P1": 0.1, "P2": 0.2},
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "is empty"),
        (b"1 2", "expected 4 positive whole numbers"),
        (DIMACS.replace(b"7.4", b"nan"), 'line 5: "nan" is not a number'),
        (DIMACS.replace(b" 0.20", b""), "line 3: needs 8 numbers and has 7"),
        (DIMACS.replace(b"3\t", b"9\t"), "announces 8 customers, and 2 follow"),
        (DIMACS.replace(b"\t2\t", b"\t2000000000\t"), "above the limit of 366"),
        (COELHO[:14], "announces 1 customers, and 0 follow"),
    ],
    ids=range(7),
)
def test_broken_files(content, message):
    with pytest.raises(InputError, match=message):
        parse_instance(content, "a.dat")


def test_the_dimacs_solution_format():
    plan = Plan((Route(1, "V2", (Stop("2", {"P1": 7}), Stop("1", {"P1": 10}))),))
    lines = dimacs_solution(parse_instance(DIMACS, "a.dat"), plan, 1.5).decode().splitlines()
    assert lines[:3] == ["Day 1", "Route 1: 0 - 0", "Route 2: 0 - 2 ( 7 ) - 1 ( 10 ) - 0"]
    assert lines[3:6] == ["Day 2", "Route 1: 0 - 0", "Route 2: 0 - 0"]
    # Legs of 7, 5 and 5. The customers hold 10 and 7 + 2 units; the supplier 38 + 53.
    assert lines[6:10] + lines[11:] == ["17", "2.90", "27.30", "47.20", "1.50"]


def test_that_format_refuses_what_it_would_misstate():
    with pytest.raises(InputError, match="one product, no fixed costs"):
        dimacs_solution(generate(), Plan(()), 0)


def test_past_demands_run_on_into_the_horizon():
    text = b"1 2 90\n0 5 5 100 30 40 0.01\n1 8 9 20 7 8 9 11 12 60 0.04 8\n"
    (customer,) = parse_instance(text, "past.dat").customers
    assert (customer.history, customer.demand) == ({"P1": (7, 8, 9)}, {"P1": (11, 12)})
    assert (customer.storage, customer.shortage_cost) == (60, {"P1": 8})
    with pytest.raises(InputError, match="line 4: needs 12 numbers and has 11"):
        parse_instance(b"2" + text[1:] + b"2 1 1 20 7 8 11 12 60 0.04 8\n", "past.dat")
