import pytest

from mmirp_core import InputError, Instance, Plan, evaluate
from mmirp_core.io.table_files import workbook_bytes
from mmirp_core.planning import morning_report
from mmirp_core.planning.readings import ReadingAnswers
from mmirp_core.planning.yesterday import expected_levels
from tests.io.sheets.helpers import NOT_AVAILABLE, old_workbook, workbook
from tests.planning.helpers import levels_read
from tests.support import document


def site(name, **stocks):
    return {"id": name, "x": 1, "y": 1, "initial_stock": stocks} | {
        "demand": {product: [500, 500] for product in stocks},
        "tanks": dict.fromkeys(stocks, 10_000),
    }


INSTANCE = Instance.from_dict(
    document(
        products=[{"id": "Diesel"}, {"id": "Red diesel"}],
        customers=[site("Mill", Diesel=5500, **{"Red diesel": 3500}), site("007", Diesel=4500)],
        first_day="2027-03-01",
    )
)
EXPECTED = expected_levels(INSTANCE, evaluate(INSTANCE, Plan(())), 1)
BOTH = {("Mill", "Diesel"): 4800, ("007", "Diesel"): 4000}


def read(text, **given):
    file = ("dips.csv", text.replace("|", "\n").encode())
    return levels_read(INSTANCE, EXPECTED, 1, [file], ReadingAnswers(**given), [])


@pytest.mark.parametrize(
    "text",
    [
        "customer,product,stock|Mill,Diesel,4800|007,Diesel,4000",
        "customer,product,initial_stock|Mill,Diesel,4800|Mill,Red diesel,|007,Diesel,4000",
        "Dips for Tuesday|Site;Fuel;Dip (litres)| MILL ;diesel;4800,0|007;DIESEL;4000|Total;;8800",
        "Site,Grade,Level %|Mill,Diesel,48|007,Diesel,40",
        "Site,Grade,Level %|Mill,Diesel,0.48|007,Diesel,0.4",
        "Site,Grade,Level|Mill,Diesel,48%|007,Diesel,4000",
        'Site,Grade,Level|Mill,Diesel,"4,800 L"|007,Diesel,4 m3',
        "Site,Grade,Level,Unit|Mill,Diesel,4800,L|007,Diesel,40,%",
        "Site,Diesel,Red diesel|Mill,4800,|007,4000,",
        "Site,Diesel stock (%),Red diesel stock (%)|Mill,48,-|007,40,",
        "Site,Tank,Product,Reading|Mill,1,Diesel,800|Mill,2,Diesel,4000|007,1,Diesel,4000",
        "Site,Product,Tank size,% full|Mill,Diesel,8000,50|Mill,Diesel,2000,40|007,Diesel,10000,40",
        "Site,Product,Previous reading,Reading,Ullage|Mill,Diesel,1,4800,3|007,Diesel,2,4000,4",
        "Date,Site,Product,Stock|2027-03-02,Mill,Diesel,4800|2027-03-01,Mill,Diesel,5500|"
        "2027-03-02,007,Diesel,4000",
        "Kunde;Produkt;Füllstand (l)|Mill;Diesel;4800|007;Diesel;4000",
        "Site,Product,Days of cover|Mill,Diesel,9.6|007,Diesel,8",
    ],
)
def test_a_planners_sheet(text):
    assert read(text) == BOTH


def test_a_workbook_with_a_sheet_for_each_product():
    sheets = {
        "Diesel": [["Site", "Stock"], ["Mill", 4800], ["007", 4000]],
        "Red diesel": [["Site", "Stock"], ["Mill", 0]],
    }
    files = [("dips.xlsx", workbook_bytes(sheets))]
    levels = levels_read(INSTANCE, EXPECTED, 1, files, ReadingAnswers(), [])
    assert levels == BOTH | {("Mill", "Red diesel"): 0}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "Site,Product,Stock|Mil,Diesel,1|007,Diesel,1",
            'no customer "Mil"; the nearest is "Mill"',
        ),
        ("Site,Product,Stock|Mill,Petrol,1", 'no product "Petrol"'),
        ("Site,Product,Stock|007,Red diesel,5", "keeps no stock of Red diesel"),
        ("Site,Stock|Mill,4800", "does not say which product"),
        ("Site,Product,Stock|Mill,Diesel,-5", "at least 0"),
        ("Site,Product,Stock|Mill,Diesel,low", "must be a number"),
        ("Site,Product,Stock|Mill,Diesel,48000", "more than the 10,000 that fit"),
        ("Site,Product,Stock|Mill,Diesel,4800|Mill,Diesel,4700", "row 2"),
        ("Site,Tank,Product,Level %|Mill,1,Diesel,40|Mill,2,Diesel,50", "tank's size"),
        ("Site,Product,Dip (cm)|Mill,Diesel,120", "is in cm"),
        ("Site,Product,Stock|Mill,Diesel,4800 L|007,Diesel,3400 kg", "is in kg"),
        ("Site,Product,Ullage|Mill,Diesel,5200", "which column"),
        ("Site,Product,Free space (L)|Mill,Diesel,5200", "which column"),
        ("Site,Petrol|007,300", "which column"),
        ("Mill,Diesel,4800|007,Diesel,4000", "needs headings"),
        ("Site,Product,Stock|Mill,Diesel,", "holds no readings"),
    ],
)
def test_what_would_be_misread_is_refused(text, said):
    with pytest.raises(InputError, match=said.replace("(", r"\(")):
        read(text)


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("Site,Product,Stock (m3)|Mill,Diesel,4.8|007,Diesel,4", {"read_as": "L"}),
        ("Site,Product,Level|Mill,Diesel,48|007,Diesel,40", {"read_as": "%"}),
        ("Site;Product;Level|Mill;Diesel;4.800|007;Diesel;4.000", {"decimal": "comma"}),
        ("Site,Product,AM,PM|Mill,Diesel,1,4800|007,Diesel,2,4000", {"column": "PM"}),
    ],
)
def test_a_doubt_is_a_question(text, answer):
    with pytest.raises(InputError) as refusal:
        read(text)
    [question], [(option, choice)] = refusal.value.faults, answer.items()
    assert (question.option, choice in dict(question.choices)) == (option, True)
    assert read(text, **answer) == BOTH


def test_only_a_reading_far_from_the_expected_level_surprises():
    assert morning_report.surprises(INSTANCE, 1, EXPECTED, BOTH | {("007", "Diesel"): 3000}) == [
        "007 has 3,000 of Diesel, which is 1,000 less than expected."
    ]


@pytest.mark.parametrize(("day", "amiss"), [(1, False), (2, False), (3, True)])
def test_a_title_dated_otherwise_than_the_morning_after_is_remarked_on(day, amiss):
    sheet = f"Dips {day} March 2027\nSite,Product,Stock\n007,Diesel,4000".encode()
    levels_read(INSTANCE, EXPECTED, 1, [("dips.csv", sheet)], ReadingAnswers(), notes := [])
    assert any("is dated Wed 3 March" in note for note in notes) == amiss
    assert len(notes) == amiss


def dips(mill, other, heading="Level"):
    return [["Site", "Product", heading], ["Mill", "Diesel", mill], ["007", "Diesel", other]]


def read_workbook(content, **given):
    return levels_read(INSTANCE, EXPECTED, 1, [("dips.xls", content)], ReadingAnswers(**given), [])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (old_workbook(dips(0.48, 0.4)), "shows that as 48%"),
        (old_workbook(dips(0.48, 4000)), "save it as .xlsx"),
        (workbook(dips("=4000+800", 4000)), "no result"),
    ],
    ids=["percent", "mixed", "formula"],
)
def test_a_cell_that_may_not_be_what_it_seems(content, words):
    with pytest.raises(InputError, match=words):
        read_workbook(content)


def test_a_lookup_that_found_nothing_is_no_reading():
    assert read_workbook(old_workbook(dips(NOT_AVAILABLE, 4000))) == {("007", "Diesel"): 4000}


def test_readings_as_a_workbook_shows_them():
    def in_thousands(sheet):
        sheet["C2"].number_format = '0.0,"m3"'

    assert read_workbook(workbook(dips(4800, 4000), in_thousands)) == BOTH
    assert read_workbook(old_workbook(dips(0.48, 0.4)), read_as="%") == BOTH
    assert set(read_workbook(old_workbook(dips(1, 1, "Level %"))).values()) == {10_000}


def test_a_hidden_old_reading_is_never_added_in():
    rows = [
        ["Site", "Product", "Tank", "Level"],
        ["Mill", "Diesel", "old", 700],
        ["Mill", "Diesel", "new", 4800],
        ["007", "Diesel", "new", 4000],
    ]
    content = workbook(rows, lambda sheet: setattr(sheet.row_dimensions[2], "hidden", True))
    assert read_workbook(content) == BOTH
