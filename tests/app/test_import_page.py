from datetime import date

import pytest

from mmirp_app.ui.importing.uploads import Upload
from mmirp_core import read_instance
from mmirp_core.store import open_imports
from tests.app.helpers import button, missing, opened, texts
from tests.support import status

SITES = "Name,Lat,Lon,Demand\nDepot,52,4,\nMill,52,4.1,5"


def imported(title):
    files = [("s.csv", f"{title}\n{SITES}".encode()), ("Trucks.csv", b"Truck,Capacity\nT,90")]
    return opened("spreadsheets", {"upload": Upload(files)})


def test_the_date_of_the_title_is_offered_and_can_be_taken_out(store):
    app = imported("Dips Mon 4 January 2027")
    assert app.date_input[0].value == date(2027, 1, 4)
    assert 'Mon 4 January 2027 is the date on file "s.csv"' in texts(app.text)
    assert "Mon 4 January to Sun 10 January" in texts(app.text)
    app.date_input[0].set_value(None).run()
    assert "Period 1 to Period 7" in texts(app.text)


def test_the_order_of_day_and_month_is_not_guessed(store):
    app = imported("Dips 04/01/2027")
    assert app.date_input[0].value is None
    assert '"04/01/2027" on file "s.csv" is unclear' in texts(app.text)


def test_the_questions_stand_above_the_columns(store):
    labels = [box.label for box in imported("Dips").selectbox]
    assert labels.index("What must be left at the end") < labels.index("Column A")


@pytest.mark.parametrize("goes_on", [True, False])
def test_import_and_convert_give_the_same_instance(store, tmp_path, goes_on):
    sheets = {
        "sites.csv": "Name,Lat,Lon,Tank,Level,Daily use\nDepot,52,4,,,\nMill,52,4.1,900,400,50",
        "trucks.csv": "Truck,Capacity\nT,2000",
    }
    app = opened("spreadsheets", {"upload": Upload([(n, t.encode()) for n, t in sheets.items()])})
    app.toggle[0].set_value(goes_on).run()
    button(app, "Load this instance").click().run()
    for name, text in sheets.items():
        (tmp_path / name).write_text(text)
    flags = ["--periods=7", "--supplier=Depot", *["--no-goes-on"] * (not goes_on)]
    assert status("convert", *(tmp_path / name for name in (*sheets, "out.json")), *flags) == 0
    converted = read_instance(tmp_path / "out.json")
    assert store.instance(app.query_params["instance"]) == converted
    [mill] = converted.customers
    assert (converted.goes_on, mill.safety_stock) == (goes_on, {"Product": 50})
    assert (mill.closing_stock, mill.min_delivery) == ({}, 0)


WEEK = "Name,Lat,Lon,Level,Demand\nDepot,52,4,,\nMill,52,4.1,{},5"


def add(app, name, text):
    app.session_state["uploader_dropped"] = [(name, text.encode())]
    assert not app.run().exception


def box(app, label):
    return next(each for each in (*app.number_input, *app.selectbox) if each.label == label)


def answered():
    app = opened("spreadsheets")
    add(app, "week 9.csv", WEEK.format(99))
    box(app, "Capacity").set_value(70).run()
    app.date_input[0].set_value(date(2027, 3, 1)).run()
    assert not missing(app, "Ready", "Mon 1 March")
    return app


def level(app):
    [row] = app.dataframe[0].value.to_dict("records")
    return next(value for heading, value in row.items() if "stock" in heading.lower())


def test_a_reload_keeps_the_file_and_the_answers(store):
    app = answered()
    box(app, "Column D").set_value("safety_stock").run()
    again = opened("spreadsheets", **app.query_params)
    assert not missing(again, "Reading week 9.csv.", "Ready", "Mon 1 March")
    assert (box(again, "Capacity").value, box(again, "Column D").value) == (70, "safety_stock")


@pytest.mark.parametrize("way_out", ["Load this instance", "Start again"])
def test_the_file_is_let_go(store, way_out):
    app = answered()
    address = dict(app.query_params)
    button(app, way_out).click().run()
    assert app.session_state["upload"] is None
    assert not missing(opened("spreadsheets", **address), "Bring the sheet")
    assert not list((store.folder / open_imports.FOLDER).iterdir())


def test_next_weeks_file_takes_the_place_of_this_weeks(store):
    app = answered()
    add(app, "week 10.csv", WEEK.format(12))
    assert not missing(app, "Reading week 10.csv, in place of week 9.csv.", "Ready")
    assert (level(app), box(app, "Capacity").value, app.date_input[0].value) == (12, 70, None)


def test_another_table_joins_the_file(store):
    app = answered()
    add(app, "fleet.csv", "Truck,Capacity\nT,90")
    assert not missing(app, "Reading week 9.csv, fleet.csv.", "1 vehicle")
    add(app, "lorries.csv", "Truck,Capacity\nT,90\nU,80")
    assert not missing(app, "Reading week 9.csv, lorries.csv, in place of fleet.csv", "2 vehicles")


def test_a_second_list_of_customers_is_not_ignored_in_silence(store):
    files = [(f"week {n}.csv", WEEK.format(n).encode()) for n in (9, 10)]
    app = opened("spreadsheets", {"upload": Upload(files)})
    box(app, "Capacity").set_value(70).run()
    assert not app.success
    assert not missing(app, 'file "week 10.csv" is not read, though it looks like customers')


def test_only_the_latest_uploads_are_kept(store):
    tokens = [f"{n:032x}" for n in range(open_imports.MOST_KEPT + 2)]
    for token in tokens:
        open_imports.keep(store, token, [("a.csv", b"x")], {"a": 1})
    assert len(list((store.folder / open_imports.FOLDER).iterdir())) == open_imports.MOST_KEPT
    assert open_imports.find(store, tokens[-1]) == ([("a.csv", b"x")], {"a": 1})
    assert open_imports.find(store, f"../{open_imports.FOLDER}/{tokens[-1]}") is None


def test_a_site_listed_twice(store):
    app = answered()
    add(app, "week 9.csv", WEEK.format(9) + "\nMill,52,4.1,3,2")
    assert not missing(app, "Still needed", '"Mill" (row 3 and row 4)')
    box(app, "Choose what a repeated site means").set_value("add").run()
    assert level(app) == 12
    box(app, "Choose what a repeated site means").set_value("keep").run()
    assert not missing(app, "2 customers", "Mill (2)")
