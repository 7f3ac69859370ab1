"""Messages name an instance's days, units and currency, and no field of its file."""

import io
import re
from dataclasses import replace

import openpyxl
import pytest

from mmirp_app.cli.flags import CONVERT
from mmirp_app.cli.terminal import cost_table
from mmirp_app.present import attention, field_words, shortage
from mmirp_app.present.exports import EXPORTS
from mmirp_app.present.tables import as_html
from mmirp_core import InputError, evaluate
from mmirp_core.io.answers import PYTHON
from mmirp_core.io.labels import with_unit
from mmirp_core.io.sheets.layout import COLUMNS
from mmirp_core.io.sheets.write import editing
from mmirp_core.io.stop_list import parse_plan
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.periods import during
from mmirp_core.model.shortage import allowing_shortage
from mmirp_core.planning import morning_report
from mmirp_core.plotting.geometry import drawn_legs, site_map
from mmirp_core.plotting.sites import map_axes
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.database import Store
from tests.app.helpers import opened, texts
from tests.io.sheets.helpers import read
from tests.support import mill, mill_plan

NAMED = {"first_day": "2027-03-01", "weight_unit": "L", "currency": "€"}


def oil(**customer):
    return mill(periods=3, customer={"demand": {"A": [10] * 3}} | customer, **NAMED)


@pytest.mark.parametrize(
    ("fields", "one", "two"),
    [
        ({}, "on Tue 2 March", "from Tue 2 March to Wed 3 March"),
        (
            {"period_days": 7},
            "in the period of Mon 8 March",
            "in the periods of Mon 8 March to Mon 15 March",
        ),
        ({"first_day": ""}, "in period 2", "in periods 2 to 3"),
        ({"period_labels": ("a", "b", "c")}, "in period 2 (b)", "in periods 2 to 3 (b to c)"),
    ],
)
def test_a_period_takes_the_right_preposition(fields, one, two):
    instance = replace(oil(), **fields)
    assert (during(instance, 1), during(instance, 1, 2)) == (one, two)


def test_causes_and_broken_rules_have_days_and_units():
    assert infeasibility_causes(oil(tanks={"A": 4}, safety_stock={"A": 5})) == [
        "Mill's safety stock of A is 5 L on Mon 1 March, and its tank holds 4 L. "
        "Raise the tank to at least 5 L, or lower the safety stock."
    ]
    [broken] = evaluate(oil(), mill_plan(10, 10, 7)).violations
    assert broken.worded(oil()) == "Wed 3 March: Mill is 3 L short of A"


def test_news_shortage_and_stock_have_days_and_units():
    assert morning_report.surprises(oil(), 1, {("Mill", "A"): 9}, {("Mill", "A"): 1}) == [
        "Mill has 1 L, which is 8 L less than expected."
    ]
    relaxed = allowing_shortage(oil())
    assert shortage.shortage_lines(relaxed, evaluate(relaxed, mill_plan(10, 10, 7))) == [
        "Mill runs out of A: 3 L short on Wed 3 March."
    ]
    evaluation = evaluate(oil(), mill_plan(15, 20))
    assert all(line.endswith(" €") for line in cost_table(oil(), evaluation).splitlines())
    assert with_unit("A (units)", oil()) == "A (L)"


@pytest.mark.parametrize(
    ("opening", "said"),
    [
        (8, "ends Mon 1 March with 5 L of A (0.5 days' use)"),
        (3, "starts Mon 1 March with 3 L of A (0.3 days' use)"),
    ],
)
def test_the_lowest_stock_may_be_the_one_before_the_first_delivery(opening, said):
    instance = oil(initial_stock={"A": opening})
    evaluation = evaluate(instance, mill_plan(15 - opening, 30))
    assert said in attention.closest_to_running_out(instance, evaluation)


def test_import_names_its_own_boxes_and_no_flag():
    sheet = "Site;Lat;Lon;Tank;Use per week;Closed;Hours\nA;52;5;900;70;Sun;08:00-12:00"
    notes = []
    with pytest.raises(InputError) as error:
        read(sheet, notes=notes, periods=2, speed=40)
    messages = [*error.value.faults, *notes]
    said = " ".join(map(field_words.fault_text, messages))
    assert 'set "Divide demand over" to 7' in said and not re.search(r"--|\w_\w", said)
    said = " ".join(map(CONVERT.say, messages))
    assert said.count("--") >= 3 and "--rate-periods 7" in said
    said = " ".join(map(PYTHON.say, messages))
    assert "pass rate_periods=7" in said and "--" not in said


def test_a_small_table_has_units_and_keeps_users_text_as_text():
    html = as_html([["<i>", "A (units)"], ["<b>Mill</b> & co", 12400.0], ["007", None]], oil())
    assert re.findall(r">([^<]+)<", html) == [
        *("&lt;i&gt;", "A (L)", "&lt;b&gt;Mill&lt;/b&gt; &amp; co", "12,400", "007", "–")
    ]


def test_a_run_knows_its_currency(tmp_path):
    store = Store(tmp_path)
    plain = mill(customer={"details": {"currency": "x"}})
    runs = [store.add_run(store.add_instance(each), make_settings()) for each in (oil(), plain)]
    assert [store.run(each).currency for each in runs] == ["€", ""]


def test_the_editor_shows_no_fields_name_and_reads_its_words_back():
    draft = editing.draft_of(oil())
    shown = [field_words.setting_row(row) for row in draft["settings"][1:]]
    titles = [field_words.column_title(name, oil()) for each in COLUMNS.values() for name in each]
    assert "Least delivery (L)" in titles
    assert not re.search(r"\w_\w", " ".join([*titles, *(" ".join(row[1:]) for row in shown)]))
    for name, choices in field_words.CHOICES.items():
        for choice in choices:
            words = field_words.setting_row([name, name, choice, ""])[2]
            assert field_words.typed_setting([name, name, words.upper(), ""])[2] == choice


def test_the_editors_faults_name_columns_and_choices_as_it_does():
    draft = editing.draft_of(oil())
    draft["customers"][1][draft["customers"][0].index("service_hours")] = "soon"
    next(row for row in draft["settings"] if row[1] == "storage_rule")[2] = "whenever"
    with pytest.raises(InputError) as caught:
        editing.draft_instance(draft, "edited", [])
    said = str(field_words.with_titles(caught.value))
    assert 'column "Service hours"' in said
    assert not re.search(r"\w_\w", said)


@pytest.mark.parametrize(
    ("table", "column", "typed", "words"),
    [
        ("customers", "x", "", 'column "x": is missing, and distances are measured'),
        ("demand", "initial_stock", "5 kg", 'column "Opening stock": is in kg'),
        ("demand", "initial_stock", "50%", 'column "Opening stock" was converted'),
        ("demand", "low_stock_cost", "2", "without a shortage cost"),
        ("vehicles", "max_hours", "8", 'column "Speed": is missing'),
    ],
)
def test_edits_messages_hold_no_inner_name_or_flag(store, table, column, typed, words):
    instance = oil(storage=90)
    draft = editing.draft_of(instance)
    draft[table][1][draft[table][0].index(column, 1)] = typed
    instance_id = store.add_instance(instance)
    (store.folder / "drafts").mkdir()
    (store.folder / "drafts" / f"{instance_id}.json").write_bytes(editing.draft_json(draft))
    said = texts(opened("edit", instance=instance_id).text)
    assert words in said
    assert not re.search(r"[a-z]_[a-z]|--[a-z]", said)


def test_a_workbook_shows_units_on_numbers_that_still_read_back():
    plan = mill_plan(10, 20)
    content = EXPORTS[".xlsx"].content(oil(), plan)
    book = openpyxl.load_workbook(io.BytesIO(content))
    [summary] = [row[1] for row in book["Summary"] if row[0].value == "Total cost"]
    assert summary.number_format == '"€"#,##0.00'
    for name, heading in ("Stops", "A (units)"), ("Deliveries", "Mon 1 March"):
        [cell] = [column[1] for column in book[name].columns if column[0].value == heading]
        assert (cell.value, cell.number_format) == (10, '#,##0" L"')
    assert parse_plan(oil(), "plan.xlsx", content).plan == plan


def test_a_tall_region_is_turned_with_its_routes_and_its_ticks():
    ends = {"supplier": {"id": "Yard", "lat": 47, "lon": 9}, "distance": "great_circle"}
    instance = mill(customer={"x": None, "y": None, "lat": 47.5, "lon": 9.1}, **ends)
    sites = site_map(instance)
    assert sites.is_tall
    turned = sites.on_its_side
    out, _ = drawn_legs(instance, turned, mill_plan(10).routes[0])
    assert out.T.ravel().tolist() == pytest.approx([*turned.x, *turned.y])
    assert turned.x[1] > turned.x[0]  # north is to the right
    assert turned.y[1] < turned.y[0]  # and so east is below
    for axis, text, depot in ("xaxis", "47°N", turned.x[0]), ("yaxis", "9°E", turned.y[0]):
        ticks = map_axes(turned)[axis]
        assert ticks["tickvals"][ticks["ticktext"].index(text)] == pytest.approx(depot)
