import io

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from mmirp_core import Instance, read_instance
from mmirp_core.io.answers import NO_ANSWERS
from mmirp_core.io.by_format import parse_files
from mmirp_core.io.sheets.write.editing import draft_instance, draft_of
from mmirp_core.io.sheets.write.template import template_instance, template_workbook
from mmirp_core.io.sheets.write.writer import WRITERS, instance_csv_files, write_csv_folder
from tests.rule_cases import with_random_rules
from tests.support import CASES, ROOT, case, document, random_instance

AWKWARD = [
    *("=1+2", "007", "7", "NA", "na", " A", "A ", "A", "a", "' A '", "'=1", "'t Hoekje", "+1"),
    *("-", "@x", "#N/A", "1,234", "1.50", "TRUE", "a;b", 'a"b', "a\r\nb", "\tx", "_x0041_"),
    *("Total", "id", "from", "to", "distance", "03/04", '="x"', "a\x00b", "sep=;", "1e5", "\ufeff"),
]
SITES = len(AWKWARD) + 1
ids = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=5).filter(str.strip)
amounts = st.floats(0, 1e12) | st.sampled_from([0.1 + 0.2, 1.234, 100.125, 1234, 5e-324])
positives = amounts.filter(bool)
hours = st.floats(0, 200) | st.sampled_from([0, 8.25, 8.3, 8.31, 6 + 1 / 3, 24, 30])
spans = st.lists(hours, min_size=2, max_size=2).map(sorted)
several_spans = st.lists(hours, min_size=4, max_size=4).map(sorted).map(lambda h: [h[:2], h[2:]])


@st.composite
def instances(draw):
    periods = draw(st.integers(1, 3))
    names = st.lists(ids, min_size=1, max_size=3, unique=True)
    products = draw(names)
    series = st.lists(amounts, min_size=periods, max_size=periods)
    days = st.lists(st.integers(1, periods), max_size=3)
    distance = draw(st.sampled_from(["euclidean", "euclidean_rounded", "great_circle", "matrix"]))
    pairs = {"great_circle": ["lat", "lon"], "matrix": []}.get(distance, ["x", "y"])
    position = dict.fromkeys(pairs, st.floats(-90, 90))

    def by_product(values, keys=products):
        return st.dictionaries(st.sampled_from(keys), values) if keys else st.just({})

    def record(name, required, **optional):
        return {"id": name, **draw(st.fixed_dictionaries(required, optional=optional))}

    fleet = draw(names)
    customers = [
        record(
            name,
            position | {"demand": by_product(series)},
            **dict.fromkeys(["initial_stock", "safety_stock", "holding_cost"], by_product(amounts)),
            **dict.fromkeys(["storage", "service_hours", "min_delivery"], amounts),
            **dict.fromkeys(["tanks", "closing_stock", "shortage_cost"], by_product(amounts)),
            window=spans | several_spans,
            priority=st.floats(0.01, 100),
            vehicles=st.lists(st.sampled_from(fleet), unique=True),
            history=by_product(st.lists(st.none() | amounts, max_size=3)),
            details=st.dictionaries(ids, ids, max_size=2),
            **dict.fromkeys(["closed", "must_visit"], days),
        )
        for name in draw(names)
    ]
    production = draw(by_product(series))
    stocks = dict.fromkeys(["initial_stock", "holding_cost"], by_product(amounts, [*production]))
    vehicles = [
        record(
            name,
            {"capacity": positives, "speed": positives},
            fixed_cost=amounts | series,
            unavailable=days,
            max_hours=positives,
            **dict.fromkeys(["cost_per_distance", "co2_per_distance"], amounts),
            shift=spans,
            cost_per_hour=amounts,
            driver=ids,
            **{"break": st.fixed_dictionaries({"hours": positives, "window": spans})},
            shift_cost=amounts | series,
            compartments=st.lists(positives, max_size=3),
        )
        for name in fleet
    ]
    sites = range(len(customers) + 1)
    matrix = [[draw(amounts) for _ in sites] for _ in sites] if distance == "matrix" else None
    return Instance.from_dict(
        document(
            name=draw(ids),
            description=draw(st.text(max_size=5)),
            periods=periods,
            period_labels=draw(st.just([]) | st.lists(ids, min_size=periods, max_size=periods)),
            distance=distance,
            storage_rule=draw(st.sampled_from(["end_of_period", "on_delivery"])),
            products=[record(p, {}, weight=positives, divisible=st.booleans()) for p in products],
            supplier=record(draw(ids), position, **stocks) | {"production": production},
            vehicles=vehicles,
            customers=customers,
            distance_matrix=matrix,
        )
    )


def all_awkward(**top):
    customers = [{"id": name, "x": 1, "y": 1, "demand": {name: [1, 2]}} for name in AWKWARD]
    products = [{"id": name} for name in AWKWARD]
    return Instance.from_dict(document(name="n", customers=customers, products=products, **top))


def assert_survives(instance):
    for suffix in (".xlsx", ".zip"):
        notes = []
        files = [(f"a{suffix}", WRITERS[suffix](instance))]
        assert parse_files(files, "a", NO_ANSWERS, notes) == instance
        assert notes == []
    assert draft_instance(draft_of(instance), "a", []) == instance


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(instances())
@example(all_awkward())
@example(all_awkward(distance="matrix", distance_matrix=[[1.234] * SITES] * SITES))
def test_any_instance_survives_every_kind_of_table(instance):
    assert_survives(instance)


def test_a_window_that_ends_at_hour_zero_survives():
    customers = [{"id": "A", "x": 1, "y": 1, "demand": {}, "window": [0, 0]}]
    vehicles = [{"id": "V", "capacity": 1, "speed": 1}]
    assert_survives(Instance.from_dict(document(name="n", customers=customers, vehicles=vehicles)))


@pytest.mark.parametrize("path", sorted(CASES.glob("*.json")), ids=lambda path: path.stem)
def test_the_cases_survive(path):
    assert_survives(read_instance(path))


@pytest.mark.parametrize("seed", range(20))
def test_the_stock_and_fleet_rules_survive(seed):
    assert_survives(with_random_rules(seed, share=0.7))


def test_a_workbook_has_no_table_or_column_for_rules_that_are_not_used():
    def outline(book):
        return {s.title: (s.max_row, next(s.values)) for s in load_workbook(book)}

    written = io.BytesIO(WRITERS[".xlsx"](case("mixed-rules-6")))
    assert outline(written) == outline(ROOT / "tests/data/tables-v1.xlsx")


def test_a_folder_keeps_nothing_of_an_earlier_instance(tmp_path):
    for instance in (
        with_random_rules(0, share=1),
        case("one-way-distances"),
        random_instance(1),
        case("latitude-longitude"),
    ):
        write_csv_folder(tmp_path, instance)
        assert (read_instance(tmp_path, notes=(notes := [])), notes) == (instance, [])


def test_no_cell_is_a_formula():
    book = load_workbook(io.BytesIO(WRITERS[".xlsx"](all_awkward())))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    lines = instance_csv_files(all_awkward())["customers.csv"].decode().split("\r\n")
    assert [line for line in lines if line.lstrip('"').startswith(tuple("=+-@\t"))] == []


def test_the_template_reads_with_no_remark():
    notes = []
    files = [("t.xlsx", template_workbook())]
    assert (parse_files(files, "t", NO_ANSWERS, notes), notes) == (template_instance(), [])


@pytest.mark.parametrize("name", ["tables-v1.xlsx", "tables-v1.zip"])
def test_version_1_tables_open(name):
    assert read_instance(ROOT / "tests/data" / name) == case("mixed-rules-6")
