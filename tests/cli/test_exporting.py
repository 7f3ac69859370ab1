import csv
import subprocess
import sys

import openpyxl
import pytest

import mmirp_core
from mmirp_app.cli.exporting import checked_destination
from mmirp_app.present.exports import EXPORTS
from mmirp_core import read_plan, write_instance, write_plan
from tests.support import CASES, OPTIMA, case, mill, mill_plan, status

QUICK = "--method maga --generations 1 --param population=4"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance("mill.json", mill())
    write_plan("good.json", mill(), mill_plan(20))
    write_plan("short.json", mill(), mill_plan(5))


def test_names_stay_text_in_the_workbook_and_the_csv(tmp_path):
    file, names = CASES / "names-with-markup.json", case("names-with-markup").arrays.customer_index
    assert status(f"solve {QUICK} --out plan.XLSX", file) == 0
    book = openpyxl.load_workbook("plan.XLSX")
    assert book.sheetnames == ["Summary", "Trips", "Stops", "Loading", "Deliveries", "Stock"]
    assert {cell.value for cell in book["Stops"]["D"][1:]} == set(names)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}

    assert status(f"solve {QUICK} --out plan.csv", file) == 0
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    assert {row["Customer"] for row in rows} == set(names) - {"=1+2"} | {"'=1+2"}


def test_another_extension_is_json_for_solve_and_txt_is_dimacs(tmp_path):
    assert status(f"solve mill.json {QUICK} --out plan.out") == 0
    assert read_plan("plan.out").routes
    assert status("export mill.json good.json --out plan.txt") == 0
    assert (tmp_path / "plan.txt").read_text().startswith("Day 1\nRoute 1: 0 - 1 ( 20 ) - 0\n")


@pytest.mark.parametrize(
    ("line", "expected", "words"),
    [
        ("solve mill.json --out old.geojson", 2, "latitude and longitude"),
        ("solve teaching-example --out old.txt", 2, "DIMACS"),
        ("solve mill.json --out nowhere/plan.html", 2, "does not exist"),
        ("export mill.json good.json --out plan.pdf", 2, ".xlsx"),
        ("export mill.json good.json --out good.json", 2, "input file"),
        ("export mill.json short.json --out old.txt", 3, "Mill is 5 short"),
        ("export mill.json short.json --out plan.xlsx", 3, "not valid"),
    ],
)
def test_a_refusal_solves_and_writes_nothing(tmp_path, monkeypatch, capsys, line, expected, words):
    monkeypatch.delattr(mmirp_core, "solve")
    for name in ("old.geojson", "old.txt"):
        (tmp_path / name).write_text("kept")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert status(line) == expected
    assert words in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_run_sheets_are_for_those_who_ask(tmp_path):
    for flag, summaries, sheets in (("", 1, 0), ("--run-sheets", 0, 1)):
        assert status(f"export mill.json good.json --out plan.html {flag}") == 0
        page = (tmp_path / "plan.html").read_text("utf-8")
        assert page.count("The plan brings 20 by weight to 1 customer in 1 trip") == summaries
        assert page.count("Stops in driving order") == sheets


def test_a_csv_plan_is_kept_out_of_a_folder_of_tables(tmp_path):
    with pytest.raises(mmirp_core.InputError, match="own tables"):
        checked_destination(tmp_path, mill(), tmp_path / "customers.csv")


@pytest.mark.parametrize("name", OPTIMA)
def test_every_awkward_case_exports_in_every_format_that_fits(name):
    instance = case(name)
    plan = mmirp_core.solve(instance, "hybrid", generations=1, workers=1).plan
    fitting = [export for export in EXPORTS.values() if export.fits(instance)]
    assert len(fitting) >= 4
    assert all(export.content(instance, plan) for export in fitting)


def test_the_command_line_starts_without_the_heavy_libraries():
    heavy = {"plotly", "openpyxl", "pandas", "jinja2", "streamlit"}
    code = f"""
import sys, mmirp_app.cli
mmirp_app.cli.commands(["solve"])
print({{"scipy", "requests"}} & set(sys.modules))
mmirp_app.cli.commands()
print({heavy} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["set()"] * 2


@pytest.mark.parametrize("stops", ["stops.csv", "stops.xlsx"])
def test_every_command_takes_a_list_of_stops(stops):
    assert status(f"export mill.json good.json --out {stops}") == 0
    assert status(f"export mill.json {stops} --out back.json") == 0
    assert read_plan("back.json") == mill_plan(20)
    assert status(f"check mill.json {stops}") == 0
    assert status(f"stress mill.json {stops} --paths 100") == 0
    start = f"mill.json --generations 0 --workers 1 --start {stops}"
    assert status(f"solve {start}") == 0
    assert status(f"scenarios {start} --scenario demand=+10%") == 0
    assert status(f"scenarios {start} --scenario demand=+10% --out {stops}") == 2


def test_a_start_may_name_a_customer_that_has_gone():
    write_instance("other.json", mill(customer={"id": "Inn"}))
    assert status("solve other.json --generations 0 --workers 1 --start good.json") == 0
    assert status("check other.json good.json") == 2
