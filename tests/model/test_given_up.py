import io
import json
from dataclasses import replace

import openpyxl
import pytest

from mmirp_app.present.exports import EXPORTS, run_sheets
from mmirp_app.present.shortage import badges, shortage_text
from mmirp_core import InputError, Instance, Plan, evaluate
from mmirp_core.io.sheets.write import editing
from mmirp_core.io.sheets.write.writer import instance_tables, instance_workbook, instance_zip
from mmirp_core.io.stop_list import parse_plan
from mmirp_core.io.table_files import workbook_bytes
from mmirp_core.model.given_up import GivenUp, given_up
from mmirp_core.model.own_rules import COSTS_SET_ASIDE, FORMER_MARK
from mmirp_core.model.shortage import allowing_shortage, relaxations
from mmirp_core.planning.advance import advance
from tests.rule_cases import with_random_rules
from tests.support import mill, mill_plan, parse_instance

RULES = {"visit_every": 1, "must_visit": [2], "min_delivery": 10_000}
LOST = "Mill's least delivery is dropped, as no vehicle can bring 500."


def relaxed(**customer):
    return allowing_shortage(mill(name="Mill", customer=customer), keep_visits=False)


def of(instance, *units):
    return given_up(instance, evaluate(instance, mill_plan(*units)))


def test_each_thing_that_a_plan_gives_up_is_found():
    assert of(relaxed(), 14) == GivenUp(6, ("Mill",), (), ())
    assert of(relaxed(safety_stock={"A": 5}), 22) == GivenUp(0, (), ("Mill",), ())
    assert of(relaxed(closing_stock={"A": 5}), 22).low == ("Mill",)
    assert of(relaxed(**RULES), 20).dropped == (
        "period 1: Mill gets 20, and its least delivery is 10,000.",
        "period 2: Mill must be visited and is not.",
        "period 2: Mill has had no visit in this period.",
    )


def test_a_rule_that_was_relaxed_and_yet_kept_is_not_given_up():
    assert not of(relaxed(visit_every=1, safety_stock={"A": 5}), 15, 10)


def test_low_stock_at_the_users_own_price_gives_up_no_rule():
    assert not of(mill(customer={"safety_stock": {"A": 5}, "shortage_cost": {"A": 1}}), 20)


@pytest.mark.parametrize(
    ("customer", "sheet", "words"),
    [
        ({"safety_stock": {"A": 5}}, "Low stock", "Mill is down to 0 of A in period 2, and should"),
        ({"must_visit": [2]}, "Rules not kept", "Mill must be visited and is not"),
    ],
)
def test_no_file_calls_it_plainly_valid_though_nobody_runs_out(customer, sheet, words):
    place = {"lat": 50, "lon": 0}
    depot = {"id": "D", "x": 0, "y": 0, "lat": 51, "lon": 0}
    own = mill(customer=customer | place, supplier=depot)
    short, plan = allowing_shortage(own, keep_visits=False), mill_plan(20)
    files = {name: EXPORTS[name].content(short, plan) for name in EXPORTS if name != ".txt"}
    evaluation = evaluate(short, plan)
    status = given_up(short, evaluation).status
    book = openpyxl.load_workbook(io.BytesIO(files[".xlsx"]))
    assert dict(book["Summary"].values)["Status"] == status
    assert status.startswith("SHORT")
    assert book[sheet].max_row == 2
    for content in (files[".csv"], files[".geojson"], files[".html"], run_sheets(short, plan)):
        assert status.encode() in content
    assert words in files[".html"].decode()
    assert words in shortage_text(short, evaluation)
    assert any(json.loads(files[".json"])["given_up"].values())
    assert "green" not in badges(short, evaluation)
    for name in (".csv", ".json", ".xlsx"):
        assert parse_plan(short, f"plan{name}", files[name])[:2] == (plan, [])


@pytest.mark.parametrize("seed", range(20))
def test_the_copy_holds_every_rule_of_the_original(seed):
    own = replace(with_random_rules(seed, share=0.6), name="Firm", description="Our own words")
    short = allowing_shortage(allowing_shortage(own), keep_visits=False)
    assert Instance.from_dict(short.to_dict()).original == own


def test_so_do_its_tables_and_the_editor_shows_the_original():
    own = mill(name="Mill", customer=RULES | {"id": " Müller;=  1", "shortage_cost": {"A": 7}})
    short = allowing_shortage(own, keep_visits=False)
    assert parse_instance(instance_workbook(short), "short.xlsx") == short
    assert parse_instance(instance_zip(short), "short.zip") == short
    assert editing.draft_instance(editing.draft_of(short), "", []) == own


def test_a_short_day_loosens_no_rule_for_good():
    later = advance(relaxed(**RULES), mill_plan(20)).instance
    site = later.customers[0]
    assert (site.visit_every, site.must_visit, site.min_delivery) == (1, (1,), 10_000)
    assert (later.name, later.least_shortage, site.shortage_cost) == ("Mill", None, {})


def test_a_visit_that_was_missed_is_due_at_once():
    site = {"visit_every": 2, "demand": {"A": [1] * 4}, "initial_stock": {"A": 50}}
    short = allowing_shortage(mill(periods=4, customer=site), keep_visits=False)
    later = advance(short, Plan(()), 3).instance.customers[0]
    assert (later.visit_every, later.must_visit) == (2, (1,))


def test_a_typo_among_the_own_rules_is_refused():
    data = relaxed().to_dict() | {"least_shortage": {"own_rules": {"Mill": {"visit_evry": 2}}}}
    with pytest.raises(InputError, match='nearest known one is "visit_every"'):
        Instance.from_dict(data)


def as_released(form):
    """A least-shortage copy as release 845bb1a wrote it."""
    about = f"{FORMER_MARK}\n* {COSTS_SET_ASIDE}\n* {LOST}"
    copy = mill(name="Mill (least shortage)", customer={"shortage_cost": {"A": 900}})
    if form == "json":
        data = copy.to_dict() | {"description": about}
        data["customers"][0]["stated_shortage_cost"] = {"A": 7}
        return Instance.from_dict(data)
    tables = instance_tables(copy) if form == "xlsx" else editing.draft_of(copy)
    for row, cell in zip(tables["demand"], ("stated_shortage_cost", "7"), strict=True):
        row.insert(3, cell)
    row = next(row for row in tables["settings"] if row[0] == "description")
    row[-2] = about
    if form == "xlsx":
        return parse_instance(workbook_bytes(tables), "short.xlsx")
    draft = editing.with_horizon(editing.parse_draft(editing.draft_json(tables)), 2)
    return editing.draft_instance(draft, "", [])


@pytest.mark.parametrize("form", ["json", "xlsx", "draft"])
def test_a_copy_of_an_earlier_release_means_the_same(form):
    short = as_released(form)
    assert short.original == mill(name="Mill", customer={"shortage_cost": {"A": 7}})
    assert relaxations(short) == [LOST, COSTS_SET_ASIDE]
    assert of(short, 20).dropped == (LOST,)
    assert advance(short, mill_plan(20)).notes == [f"As before: {LOST}"]
