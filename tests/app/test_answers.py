"""The sentence, the rounding and the report, on cases whose figures are given."""

import html
import re
from dataclasses import replace

import pytest

from mmirp_app.present.case_tables import as_text, rounded_table
from mmirp_app.present.exports import what_if_report
from mmirp_core import answer
from mmirp_core.cases.comparison import outcome_table
from mmirp_core.model.amounts import about
from mmirp_core.plotting.case_costs import case_costs_figure
from tests.given_cases import FIRM, WEEKS, case, short, sweep

BASE = case("Base", 4312.34)


@pytest.mark.parametrize(
    ("value", "noise", "text"),
    [
        (4312.34, 87, "€4,310"),
        (4312.34, 100, "€4,300"),
        (427.75, 0.3, "€427.75"),
        (0.004321, 0.00005, "€0.00432"),
        (-0.004, 0.01, "€0.00"),
    ],
)
def test_a_figure_ends_at_the_first_digit_of_its_noise(value, noise, text):
    assert about(value, noise, FIRM) == text


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (case("B", 5001), "costs €690 (16%) more a week than “Base”, which is €50.00 for 1,000 kg"),
        (case("B", 4340), "differs from “Base” too little to tell (within €70 a week)"),
        (case("B", 4290, "fleet=+1"), "; it is not shown to pay, even with no standing cost"),
        (short("B"), "cannot keep up: in the long run, 6,100 kg a week is not delivered, at Mill"),
        (
            case("B", 3612, "fleet=+1"),
            "pays if the standing cost of Extra 1 is below €100 a period",
        ),
    ],
)
def test_one_sentence_answers_a_scenario(other, words):
    said = answer(FIRM, [BASE, other])
    assert words in said
    assert re.findall(r"\.(?!\d)", said) == ["."]


@pytest.mark.parametrize(
    ("total", "words"),
    [(100.004, "costs the same as"), (100.02, "too little to tell"), (103, "(provisional)")],
)
def test_one_search_never_costs_nothing_more(total, words):
    assert words in answer(FIRM, [case("A", 100, weekly=False), case("B", total, weekly=False)])


@pytest.mark.parametrize(("total", "words"), [(100.004, "the same"), (100.006, "€0.01 more")])
def test_two_runs_differ_by_a_cent_or_not_at_all(total, words):
    runs = [case("A", 100, weekly=False), case("B", total, weekly=False)]
    runs = [replace(each, outcome=replace(each.outcome, final=True)) for each in runs]
    assert f"costs {words}" in answer(FIRM, runs)


@pytest.mark.parametrize(
    ("last", "words"), [(4000, "cost the same, at"), (4010, "are too close to tell, from")]
)
def test_a_tie_has_no_dearest_point(last, words):
    tied = sweep(["demand=0%,10%", "distance_cost=0%,10%"], [4000, 4000, 4000, last])
    assert answer(FIRM, tied) == f"All 4 points {words} €4,000 a week."


def test_a_break_even_within_the_noise_is_put_on_the_safe_side():
    two = case("Two", 4312, "fleet=+1")  # one costs 7 a day more, give or take 10
    assert "Extra 1 is above €17 a period, and perhaps" in answer(FIRM, [two, case("One", 4361)])


def test_two_costs_and_their_difference_add_up_though_one_is_noisier():
    more = case("B", 1948)
    more = replace(more, outcome=replace(more.outcome, long_run=replace(WEEKS, noise=110)))
    outcomes = [case("A", 1537).outcome, more.outcome]
    table = rounded_table(outcome_table(outcomes, outcomes[0], "Case"), outcomes, outcomes[0], FIRM)
    assert [row[2:4] for row in table[1:]] == [[1540, None], [1950, 410]]


def test_a_long_runs_difference_is_that_of_the_costs_as_they_are_shown():
    weeks, pair = replace(WEEKS, noise=40), [case("A", 6574), case("B", 8466)]  # 6,570 and 8,470
    pair = [replace(each, outcome=replace(each.outcome, long_run=weeks)) for each in pair]
    assert "costs €1,900 (" in answer(FIRM, pair)


def test_the_bars_add_up_to_each_cost_and_a_short_case_has_none():
    *bars, ends = case_costs_figure([BASE.outcome, short("S").outcome], FIRM).data
    assert [sum(bar.x[n] for bar in bars) for n in (0, 1)] == pytest.approx([4312.34, 0])
    assert "€4,310" in ends.text[0] and ends.text[1] == " Cannot keep up"


def test_many_scenarios_are_answered_by_their_ends():
    others = [case(str(total), total) for total in (4320, 6000, 4000, 5000)]
    assert answer(FIRM, [BASE, *others, short("S")]) == (
        "“Base” costs €4,310 a week; “4000” costs €310 (7%) less a week, “6000” costs €1,690 (39%) "
        "more a week, 2 lie between (1 too close to tell), and 1 cannot keep up."
    )


def test_a_sweep_says_where_the_fleet_falls_behind():
    said = answer(FIRM, sweep(["demand=0:60:20%"], [4000, 5000, None, None]))
    assert said.startswith("“Demand +0%” costs €4,000 a week, and “Demand +20%” costs €1,000 (25%)")
    assert said.endswith("; “Demand +40%” cannot keep up.")
    said = answer(FIRM, sweep(["fleet=1:3"], [None, 4000, 3900]))
    assert said.startswith(
        "2 vehicles are enough (V1, Extra 1), at €4,000 a week, and a fleet of 1"
    )


def test_a_report_sets_a_sweep_against_today_as_its_sentence_does():
    cases = sweep(["demand=-20:20:20%"], [3000, 4000, 5000])
    page = what_if_report(FIRM, cases).decode()
    assert answer(FIRM, cases).startswith("“Demand +0%” costs €4,000 a week")
    assert all(f">{cell}</td>" in page for cell in ("−1,000", "+1,000", "+25"))


def test_the_table_is_rounded_as_the_sentence_is():
    outcomes = [BASE.outcome, case("B", 5001).outcome]
    table = outcome_table(outcomes, outcomes[0], "Case")
    titles, _, row = as_text(rounded_table(table, outcomes, outcomes[0], FIRM), FIRM)
    wanted = (
        "Weekly cost (€)",
        "Change (€)",
        "Change (%)",
        "Delivered (kg)",
        "Cost per 1,000 kg (€)",
    )
    assert [row[titles.index(t)] for t in wanted] == ["5,000", "+690", "+16", "100,000", "50.00"]


@pytest.mark.parametrize(
    "cases",
    [
        [BASE, case("<b>B</b>", 5001), short("S")],
        [short("Base"), case("<b>B</b>", 5001)],
        [short("Base"), short("<b>B</b>")],
    ],
)
def test_a_report_has_the_answer_and_keeps_names_as_text(cases):
    page = what_if_report(replace(FIRM, name="<script>"), cases).decode()
    assert answer(FIRM, cases) in html.unescape(page)
    assert all(words in page for words in ("Assumptions", "Delivered (kg)", "Cannot keep up"))
    assert not re.search("<script|<b>B|https?:", page)
