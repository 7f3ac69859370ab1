import json
from datetime import date, timedelta

import pytest

from mmirp_app.ui.importing.uploads import Upload
from mmirp_core import read_instance
from mmirp_core.io.sheets.propose.roles import propose
from mmirp_core.io.sheets.read.loading import load_sheets
from mmirp_core.store import import_choices, open_imports
from mmirp_core.store.import_choices import ImportChoices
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


def test_tanks_with_no_level_are_asked_about_and_no_plan_names_what_was_assumed(store):
    sites = b"Name,Lat,Lon,Tank,Daily use\nDepot,52,4,,\nMill,52,4.1,90,50\nInn,52,4.2,90,50"
    files = [("s.csv", sites), ("Trucks.csv", b"Truck,Capacity\nT,60")]
    app = opened("spreadsheets", {"upload": Upload(files)})
    assert "Load this instance" not in [each.label for each in app.button]
    next(box for box in app.selectbox if "tanks open" in box.label).select("empty").run()
    assert "No plan fits what Import assumed, but it can be loaded" in texts(app.error)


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


@pytest.mark.parametrize(
    ("row", "history", "start"),
    [
        ("Cedar Yard,52,4,700,200", "", ""),
        ("Cedar Yard,52,4,700,", "", ""),
        ("Plant,52,4,,200", "", ""),
        ("Cedar Yard,52,4,,", "Cedar Yard,1,20", ""),
        ("Cedar Yard,52,4,-,0", "", "Cedar Yard"),
        ("Depot,52,4,700,", "", "Depot"),
        ("Cedar Yard,52,4,700,200\nMain depot,52,5,,", "", "Main depot"),
    ],
)
def test_a_customer_is_not_proposed_as_the_depot(store, row, history, start):
    files = [("s.csv", f"Name,Lat,Lon,Level,Daily use\nMill,52,4.1,9,5\n{row}".encode())]
    if history:
        files.append(("demand.csv", f"Customer,Period,Demand\n{history}".encode()))
    assert box(opened("spreadsheets", {"upload": Upload(files)}), "Trips start at").value == start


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
    choices = ImportChoices("a.csv", [], {"first_day": date(2027, 3, 1), "supplier": (52.0, 4.0)})
    tokens = [f"{n:032x}" for n in range(open_imports.MOST_KEPT + 2)]
    for token in tokens:
        open_imports.keep(store, token, [("a.csv", b"x")], choices)
    assert len(list((store.folder / open_imports.FOLDER).iterdir())) == open_imports.MOST_KEPT
    assert open_imports.find(store, tokens[-1]) == ([("a.csv", b"x")], choices)
    assert open_imports.find(store, f"../{open_imports.FOLDER}/{tokens[-1]}") is None


def test_a_site_listed_twice(store):
    app = answered()
    add(app, "week 9.csv", WEEK.format(9) + "\nMill,52,4.1,3,2")
    assert not missing(app, "Still needed", '"Mill" (row 3 and row 4)')
    box(app, "Choose what a repeated site means").set_value("add").run()
    assert level(app) == 12
    box(app, "Choose what a repeated site means").set_value("keep").run()
    assert not missing(app, "2 customers", "Mill (2)")


def loaded(store, app):
    button(app, "Load this instance").click().run()
    return store.instance(app.query_params["instance"])


def uploaded(name, text):
    return opened("spreadsheets", {"upload": Upload([(name, text.encode())])})


def test_the_stored_mapping_is_what_python_takes_and_fits_next_weeks_file(store, tmp_path):
    sheet = "Name,Lat,Lon,Tank,Room,Q,Q,Demand\nMill,52,4.1,1,900,{},20,5"
    app = uploaded("week 9.csv", sheet.format(99))
    fields = {"Column E": "storage", "Column F": "initial_stock", "Column G": "safety_stock"}
    numbers = {"Latitude": 52, "Longitude": -4, "Capacity": 70, "Periods to plan": 3}
    for label, answer in (fields | numbers | {"What must be left at the end": "start"}).items():
        box(app, label).set_value(answer).run()
    assert box(app, "Column D").value != "storage"
    app.toggle[0].set_value(False).run()
    first = loaded(store, app)
    [kept] = (store.folder / import_choices.FOLDER).iterdir()
    (tmp_path / "week 9.csv").write_text(sheet.format(99))
    answers = json.loads(kept.read_bytes())["answers"]
    assert read_instance(tmp_path / "week 9.csv", **answers) == first

    second = loaded(store, uploaded("week 10.csv", sheet.format(50)))
    [mill] = second.customers
    assert (mill.storage, mill.safety_stock) == (900, {"Product": 20})
    assert mill.initial_stock == mill.closing_stock == {"Product": 50}
    assert (second.supplier.lon, second.periods, second.goes_on) == (-4, 3, False)


def test_a_mended_file_of_another_name_keeps_its_columns(store):
    app = answered()
    box(app, "Column D").set_value("safety_stock").run()
    add(app, "week 9 (1).csv", WEEK.format(3))
    assert (box(app, "Column D").value, app.date_input[0].value) == (
        "safety_stock",
        date(2027, 3, 1),
    )


def test_a_table_its_header_and_all_its_periods_can_be_chosen(store):
    sites = "Name,Lat,Lon,Level,Demand\nName,Lat,Lon,Tank,Demand\nDepot,52,4,,\nMill,52,4.1,80,5"
    files = [("s.csv", sites.encode()), ("x.csv", b"A,B,Mon,Tue,Wed,Thu\nMill,7,1,2,3,4")]
    app = opened("spreadsheets", {"upload": Upload(files)})
    box(app, "Row of the headings").set_value(2).run()
    assert box(app, "Column D").value == "storage"

    def last(label):
        return [each for each in app.selectbox if each.label == label][-1]

    last("Table").set_value("stock").run()
    last("Table").set_value("demand").run()
    last("Column C").set_value("ignore").run()
    assert [each.value for each in app.selectbox if each.label == "Column D"] == ["storage"]
    assert app.session_state["upload"].answers["columns"] == {"x.csv!by_period": "ignore"}


def test_choices_of_version_1_are_recalled(store):
    sheet = "Name,Lat,Lon,Tank size (L),Q,Q,Daily use (L),Stock (kg),Puffer min,Mon,Tue,Wed,Thu\n"
    sheet += "Mill,52,4.1,900,1,400,50,10,7,1,1,1,1"
    cards = {
        "Q_0_ignore": "ignore",
        "Q_1_ignore": "holding_cost",
        "Daily use (L)_0_ignore": "demand",
        "Puffer min_0_ignore": "ignore",
        "Mon_0_by_period": "ignore",
    }
    boxes = {
        **{"supplier": "", "Latitude": 52.0, "Longitude": 4.0, "How many": 3, "Capacity": 800.0},
        **{"Cost per trip": 9.0, "Periods to plan": 4, "storage_rule": "end_of_period"},
        **{"Average speed (km/h)": 50.0, "Unloading time (minutes a stop)": 30.0, "unitsL": 0.8},
        **{"ending_0": "cover", "Periods of cover_3": 2.0, "Reserve (periods)_1": 1.0},
        **{"Reserve (periods)_None": 5.0, "Least delivery_100": 120.0},
        'columnsfile <sheet 1>, column E ("Q")': True,
        'columnsfile <sheet 1>, column I ("Puffer min")': True,
    }
    answers = {f"{key}_<upload>": answer for key, answer in boxes.items()}
    answers |= {f"field_<table 1>_0_customers_{key}": field for key, field in cards.items()}
    answers |= {"role_<table 1>_0_customers": "customers", "header_<table 1>_0": 1}
    answers["field_<table 1>_0_stock_Lat_0_ignore"] = "storage"  # of a table that it is not
    old = {"format": import_choices.KIND, "version": 1, "file_name": "old.csv", "answers": answers}
    old |= {"closing_cover": 3, "reserve": 1, "min_delivery": 100}
    headings = import_choices.headings_id(
        propose(load_sheets([("a.csv", sheet.encode())], None, []))
    )
    (folder := store.folder / import_choices.FOLDER).mkdir()
    (folder / f"{headings}.json").write_text(json.dumps(old))

    instance = loaded(store, uploaded("new.csv", sheet))
    [mill] = instance.customers
    stocks = mill.initial_stock, mill.safety_stock, mill.closing_stock, mill.holding_cost
    assert [each["Product"] for each in stocks] == [12.5, 50, 100, 400]
    assert (mill.demand, mill.min_delivery, mill.service_hours) == (
        {"Product": (50,) * 4},
        120,
        0.5,
    )
    assert [(v.capacity, v.fixed_cost, v.speed) for v in instance.vehicles] == [(800, 9, 50)] * 3
    assert (instance.storage_rule, instance.supplier.lon) == ("end_of_period", 4)


def with_tickets():
    """The last is of ten days ago. Mill uses 10 a day, but for the ticket in state X."""
    sites = (
        "Name,Lat,Lon,Tank,Level,OPD\nDepot,52,4,,,\nMill,52,4.1,500,300,80\nInn,52,4.2,900,400,80"
    )
    drops = [("Mill", ago, 140, "P") for ago in (52, 38, 24, 10)] + [("Mill", 11, 300, "X")]
    rows = [f"{name},{date.today() - timedelta(ago)},{q},{state}" for name, ago, q, state in drops]
    tickets = "\n".join(
        ["Customer,Date,Litres,State", *rows, f"Inn,{date.today() - timedelta(21)},90,P"]
    )
    files = {"s.csv": sites, "export.csv": tickets, "Trucks.csv": "Truck,Capacity\nT,900"}
    return opened("spreadsheets", {"upload": Upload([(n, t.encode()) for n, t in files.items()])})


def test_doubts_are_answered_before_loading(store):
    app = with_tickets()
    assert not missing(app, "may be a fill limit", "Still needed")
    button(app, "Read it as fill limit").click().run()
    assert not missing(app, 'no rate of use for "Inn"')
    box(app, "Choose the use of customers with too few tickets").set_value("typical").run()
    app.multiselect[0].set_value(["X"]).run()
    assert app.date_input[0].value == date.today()
    app.date_input[0].set_value(tomorrow := date.today() + timedelta(1)).run()
    button(app, "Load this instance").click().run()
    instance = store.instance(app.query_params["instance"])
    assert instance.calendar.dates[0] == tomorrow
    assert [(c.storage, c.demand["Product"][0]) for c in instance.customers] == [
        (400, 10),
        (720, 18),
    ]
    again = with_tickets()  # next week: all is remembered but a guess at somebody's use
    assert again.multiselect[0].value == ["X"]
    assert "may be a fill limit" not in texts(again.text)
    assert not missing(again, "Still needed")


@pytest.mark.parametrize("logged", [False, True])
def test_a_level_of_last_week_is_carried_forward_to_today(store, logged):
    read, before = (date.today() - timedelta(ago) for ago in (7, 17))
    files = {
        "s.csv": f"Name,Lat,Lon,Tank,Level,Date,Use/day\nDepot,52,4\nMill,52,4.1,500,300,{read},10"
    }
    if logged:
        files["s.csv"] = "Name,Lat,Lon,Tank\nDepot,52,4\nMill,52,4.1,500"
        files["log.csv"] = f"Date,Customer,Level\n{before},Mill,400\n{read},Mill,300"
    files["Trucks.csv"] = "Truck,Capacity\nT,900"
    app = opened("spreadsheets", {"upload": Upload([(n, t.encode()) for n, t in files.items()])})
    box(app, "Periods ahead" if logged else "Periods to plan").set_value(5).run()
    button(app, "Load this instance").click().run()
    instance = store.instance(app.query_params["instance"])
    assert (instance.calendar.dates[0], instance.periods) == (date.today(), 5)
    assert instance.customers[0].initial_stock == {"Product": 230}
