"""The values overrule a heading, and what they leave open is asked before loading."""

from datetime import date, timedelta

import pytest

from mmirp_app.present.understood import understood_rows
from mmirp_core import InputError, Instance, NoPlanError, read_instance, solve, write_instance
from mmirp_core.io.answers import Question
from tests.io.sheets.helpers import workbook
from tests.support import status

FIRST = date(2024, 3, 12)
SITES = """Customer,Acct,Lat,Lon,Tank size (gal),Level (gal)
Abbot,010045,43.1,-72.2,500,300
Brook,010052,43.2,-72.1,1000,600"""
ACCOUNTS = {"Abbot": 10045, "Brook": 10052}
GAPS = {"Abbot": (10, [14, 12, 16, 13, 15]), "Brook": (40, [5, 7, 4, 6, 8, 5, 9, 6, 4, 7, 9])}


def tickets(header, line):
    """Abbot uses 10 a day and Brook 40, and the price drifts."""
    rows = []
    for name, (use, gaps) in GAPS.items():
        for n, gap in enumerate(gaps):
            day, q, p = FIRST - timedelta(1 + sum(gaps[n + 1 :])), use * gap, 2.31 + n * 0.03
            said = {"name": name, "account": ACCOUNTS[name], "day": day, "n": 7000 + len(rows)}
            money = {"cents": p * 100, "sum": q * p, "taxed": q * p * 1.19}
            rows.append(line.format(q=q, p=p, **said, **money))
    return "\n".join([header, *rows])


PLAIN = tickets("Date,Customer,Gallons", "{day},{name},{q}")


def read(sites, past=None, name="deliveries", **answers):
    files = [("sites.csv", sites.encode() if isinstance(sites, str) else sites)]
    files += [(f"{name}.csv", past.encode())] if past else []
    usual = {"supplier": "43,-72", "vehicles": "1x2800", "first_day": FIRST, "periods": 7}
    return read_instance(files, **{"notes": []} | usual | answers)


def question(*files, **answers):
    with pytest.raises(InputError) as error:
        read(*files, **answers)
    [fault] = error.value.faults
    assert isinstance(fault, Question)
    return str(fault)


def uses(instance):
    return {c.id: pytest.approx(c.demand["Product"][1], rel=0.05) for c in instance.customers}


def tanks(instance):
    return [(c.storage, c.initial_stock.get("Product", 0)) for c in instance.customers]


def sites(headings, *rows):
    lines = (f"{chr(65 + n)},43.{n + 1},-72.1,10,{row}" for n, row in enumerate(rows))
    return "\n".join([f"Customer,Lat,Lon,Daily use,{headings}", *lines])


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("Ticket #,Gallons,Price/gal,Amount", "{n},{q},{p:.2f},{sum:.2f}"),
        ("Amount,Qty,PPG", "{sum:.2f},{q},{p:.2f}"),
        ("Amount,Pumped,Each", "{taxed:.2f},{q},{cents:.0f}c"),
        ("Sales,Pumped,Cents", "{taxed:.2f},{q},{cents:.0f}"),
        ("Units,Rate,Total", "{q},{p:.2f},{sum:.2f}"),
        ("Amount,Gallons", "{sum:.0f},{q}"),
        ("Quantity,Pumped", "${sum:.2f},{q}"),
        ("Betrag,Preis,Menge", "{sum:.2f},{p:.2f},{q}"),
        ("Gals,Extended,PPG", "{q},{sum:.2f},{p:.2f}"),
        ("Quantity,Pack size,Packs", "{q},1,{q}"),
        ("Amount,Ticket", "{q},{n}"),
    ],
)
def test_money_is_no_quantity(header, line):
    past = tickets(f"Date,Customer,{header}", "{day},{name}," + line)
    assert uses(read(SITES, past)) == {"Abbot": 10, "Brook": 40}


def test_what_may_be_money_is_asked_about():
    past = tickets("Date,Customer,Amount,Pumped", "{day},{name},{sum:.0f},{q}")
    assert 'may be money, and not a quantity: "Abbot"' in question(SITES, past)
    assert uses(read(SITES, past, columns={"Pumped": "demand"})) == {"Abbot": 10, "Brook": 40}
    assert uses(read(SITES, past, columns={"Amount": "demand"}))["Abbot"] != 10


@pytest.mark.parametrize("name", ["deliveries", "export", "history"])
@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("Date,Account,Gallons", "{day},{account},{q}"),
        ("Date,Account,Gallons", '{day},"{account:,}.0",{q}'),
        ("Tkt,Posted,Ship-to,Truck,Gallons", "T{n},{day},{account},1,{q}"),
        ("Date,Customer,Ref,Gallons", "{day},Mr {name},{account},{q}"),
        ("Date,Customer,Gallons", "{day},{name},{q}"),
    ],
)
def test_tickets_are_told_by_their_values(name, header, line):
    assert uses(read(SITES, tickets(header, line), name)) == {"Abbot": 10, "Brook": 40}


def test_weekly_sales_are_no_deliveries():
    rows = [f"{FIRST - timedelta(7 * n)},{name},200" for n in range(1, 9) for name in ACCOUNTS]
    notes = []
    read(SITES, "\n".join(["Date,Customer,Gallons", *rows]), "export", notes=notes)
    assert any("read as past sales" in note for note in notes)


def test_a_credit_limit_is_no_fill_limit():
    sheet = sites("Tank size,Credit limit,Level", "500,450,200", "1000,600,300")
    assert tanks(read(sheet)) == [(500, 200), (1000, 300)]


def test_a_customers_number_may_have_lost_its_zeros():
    past = tickets("Date,ID,Gallons", "{day},{account},{q}")
    assert uses(read(SITES.replace("Acct", "ID"), past)) == {"010045": 10, "010052": 40}


def test_levels_by_account():
    listed = "Customer,Acct,Lat,Lon,Tank size,Daily use\nA,71,43,-72,500,9\nB,72,43,-71,900,9"
    assert tanks(read(listed, "Meter,Level\n72,600\n71,300", "monitors")) == [
        (500, 300),
        (900, 600),
    ]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Level", ("1/4", "Full")),
        ("Level (gal)", ("¼", "F")),
        ("Gauge", ("2/8 tank", "1")),
        ("Füllstand", ("viertel", "voll")),
        ("Sight glass", ("1/4 full", "full")),
        ("Tank %", (25, 100)),
        ("Tank (%)", (0.25, 1)),
        ("Cuve %", (25, 100)),
        ("Level (in),Tank %", ("11,25", "44,100")),
    ],
)
def test_gauges_are_shares_of_the_tank(heading, cells):
    sheet = sites(f"Tank size,{heading}", f"400,{cells[0]}", f"800,{cells[1]}")
    assert tanks(read(sheet)) == [(400, 100), (800, 800)]


@pytest.mark.parametrize("heading", ["Gauge", "Level"])
def test_levels_that_are_all_under_100_may_be_percentages(heading):
    sheet = sites(f"Tank size,{heading}", "500,35", "1000,60")
    assert 'may be in percent: as amounts, little is left at "A" (35)' in question(sheet)
    assert tanks(read(sheet, units={heading: "%"})) == [(500, 175), (1000, 600)]
    assert tanks(read(sheet, units={heading: "same"})) == [(500, 35), (1000, 60)]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Level (in)", 22), ("Dip (inches)", 22), ("Level", "22 in"), ("Stick [in.]", 22)],
)
def test_a_depth_is_no_amount(heading, cell):
    sheet = sites(f"Tank size (gal),{heading}", f"275,{cell}")
    assert 'is in inches of depth, at "A" (22' in question(sheet)
    assert tanks(read(sheet, units={"inches": "6 gal"})) == [(275, 132)]


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("Tank size,Max fill %", "500,80", "1000,80"),
        ("Tank size,Fill limit", "500,0.8", "1000,0.8"),
        ("Tank size (gal),Safe fill (gal)", "500,400", "1000,800"),
        ("Safe fill,Tank", "400,500", "800,1000"),
        ("Capacity,Fill to", "500,80%", "1000,80%"),
        ("Tankgröße,Füllgrenze", "500,80", "1000,80"),
        ("Tank size,Usable capacity", "500,400", "1000,800"),
        ("Tank size,Working capacity", "500,400", "1000,800"),
        ("Tank size,Max fill", "500,4/5", "1000,4/5"),
        ("Tank size,Max level", "500,400", "1000,800"),
    ],
)
def test_a_fill_limit_is_the_room_and_a_gauge_shows_the_whole_tank(headings, first, second):
    sheet = sites(f"{headings},Level %", f"{first},10", f"{second},85")
    assert tanks(read(sheet)) == [(400, 50), (800, 800)]


def test_each_tank_has_its_own_fill_limit():
    rows = ["A,43,-72,Gas,500,80,50,5", "A,43,-72,Gas,1000,86,50,5", "A,43,-72,Oil,200,,50,5"]
    sheet = "\n".join(["Site,Lat,Lon,Product,Tank size,Max fill %,Level %,Daily use", *rows])
    [site] = read(sheet).customers
    assert (site.tanks, site.initial_stock) == ({"Gas": 1260, "Oil": 200}, {"Gas": 750, "Oil": 100})


def test_one_fill_limit_counts_where_the_file_has_none_and_only_once(tmp_path):
    sheet = sites("Tank size,Max fill %,Level %", "500,90,10", "1000,,10")
    instance = read(sheet, fill_limit=80)
    assert tanks(instance) == [(450, 50), (800, 100)]
    write_instance(tmp_path / "a.xlsx", instance)
    assert read_instance(tmp_path / "a.xlsx", fill_limit=80) == instance


def test_a_bad_fill_limit_is_named():
    with pytest.raises(InputError, match=r'row 3 .* must be a share of the tank.*"180"'):
        read(sites("Tank size,Max fill %,Level", "500,80,200", "1000,180,300"))


def test_a_column_that_looks_like_a_fill_limit_is_asked_about():
    sheet = sites("Tank size,OPD,Level", "500,80,200", "1000,80,300")
    assert 'may be a fill limit: "A" (80), "B" (80)' in question(sheet)
    assert tanks(read(sheet, columns={"OPD": "fill_limit"})) == [(400, 200), (800, 300)]
    assert tanks(read(sheet, columns={"OPD": "ignore"})) == [(500, 200), (1000, 300)]


@pytest.mark.parametrize("headings", ["Note,Telemetry", "Level,Gauge (gal)", "Note,Tank"])
def test_every_tank_opening_empty_beside_an_unused_column_is_asked_about(headings):
    sheet, unused = sites(f"Tank size,{headings}", "500,,135", "900,,260"), headings.split(",")[1]
    assert 'Every tank would open empty: "A" (135), "B" (260)' in question(sheet)
    assert tanks(read(sheet, columns={unused: "initial_stock"})) == [(500, 135), (900, 260)]


def test_a_customer_with_tickets_and_no_demand_is_asked_about():
    listed, past = f"{SITES}\nCrane,9,43.3,-72,2000,900", f"{PLAIN}\n2024-03-01,Crane,300"
    assert 'no rate of use for "Crane"' in question(listed, past)
    assert uses(read(listed, past, unknown_use="typical"))["Crane"] == 60
    assert not any(read(listed, past, unknown_use="none").arrays.demand[2].flat)
    misspelt = PLAIN.replace("Abbot", "Abbott")
    assert '"Abbot" (whose rows may be those of "Abbott")' in question(SITES, misspelt)


@pytest.mark.parametrize(
    ("heading", "good", "bad", "answers"),
    [
        ("Status", "Posted", "VOID", {}),
        ("Cancelled?", "N", "Y", {}),
        ("State", "P", "X", {"leave_out": {"state": "x"}}),
    ],
)
def test_rows_are_left_out_by_a_column(heading, good, bad, answers):
    past = tickets(f"Date,Customer,Gallons,{heading}", "{day},{name},{q}," + good)
    past, notes = f"{past}\n2024-03-10,Abbot,400,{bad}", []
    assert uses(read(SITES, past, notes=notes, **answers)) == {"Abbot": 10, "Brook": 40}
    assert any("left out 1 row" in note for note in notes)
    kept = read(SITES, past, columns={heading: "ignore"}).customers[0]
    assert kept.history != read(SITES, PLAIN).customers[0].history


def test_a_customer_that_is_left_out_takes_its_orders_along():
    head = ["Customer", "Lat", "Lon", "Status"]
    listed = workbook([head, ["A", 43, -72.1, "Active"], ["B", 43.1, -72, "Inactive"]])
    orders, notes = "Customer,Period,Demand\nA,1,5\nB,1,6", []
    assert len(read(listed, orders, "orders", notes=notes).customers) == 2
    assert any('rows with "Inactive" count too' in note for note in notes)
    [site] = read(listed, orders, "orders", leave_out={"Status": "Inactive"}).customers
    assert site.id == "A"
    with pytest.raises(InputError, match='no table has a column "State"'):
        read(listed, orders, "orders", leave_out={"State": "Inactive"})


def test_customers_as_understood_begin_with_the_first_to_run_out():
    assert understood_rows(read(SITES, PLAIN)) == [
        ["As understood", "Tank", "Level", "Use a day", "Days left"],
        ["Brook", "1,000 gal", "600 gal", "40 gal", 15],
        ["Abbot", "500 gal", "300 gal", "10 gal", 30],
    ]


def test_the_command_asks_and_takes_the_answers(tmp_path, capsys):
    past = tickets("Date,Customer,Gallons,State", "{day},{name},{q},P")
    (tmp_path / "s.csv").write_text(f"{SITES}\nCrane,9,43.3,-72,2000,900")
    (tmp_path / "deliveries.csv").write_text(f"{past}\n2024-03-01,Crane,30,P\n2024-03-10,Abbot,9,X")
    files = [tmp_path / name for name in ("s.csv", "deliveries.csv", "out.json")]
    command = ["convert", *files, "--supplier=43,-72", "--vehicles=1x2800", "--leave-out=State=X"]
    assert status(*command) == 2
    assert "--unknown-use typical" in " ".join(capsys.readouterr().err.split())
    assert status(*command, "--unknown-use=typical", "--fill-limit=80") == 0
    said = " ".join(capsys.readouterr().err.split())
    assert "Abbot: tank 400 gal at 80% full, level 300 gal, use a day 10 gal, days left 30" in said
    assert "starts on 2024-03-12, which has passed. To start on another day" in said
    assert '"State" (P; X)' in said


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Ullage %", (20, 20)),
        ("Outage", ("20%", "20%")),
        ("Min ullage %", (20, 20)),
        ("Tank outage %", (0.2, 0.2)),
        ("Vapor space (gal)", (100, 200)),
    ],
)
def test_the_room_to_leave_is_a_fill_limit(heading, cells):
    sheet = sites(f"Tank size (gal),{heading},Level %", f"500,{cells[0]},10", f"1000,{cells[1]},50")
    assert tanks(read(sheet)) == [(400, 50), (800, 500)]


@pytest.mark.parametrize(
    ("heading", "levels"), [("Luft %", (10, 50)), ("Ullage", (10, 50)), ("Ullage %", (80, 80))]
)
def test_what_may_be_the_room_to_leave_is_asked(heading, levels):
    sheet = sites(f"Tank size,{heading},Level %", f"500,20,{levels[0]}", f"1000,20,{levels[1]}")
    assert "the room to leave" in question(sheet)
    assert tanks(read(sheet, columns={heading: "fill_limit"}))[0][0] == 400
    assert tanks(read(sheet, columns={heading: "ignore"}))[0][0] == 500


@pytest.mark.parametrize(("heading", "cells"), [("Ullage %", (12, 27)), ("VAT %", (20, 20))])
def test_todays_room_and_a_tax_are_no_fill_limit(heading, cells):
    sheet = sites(f"Tank size,{heading},Level %", f"500,{cells[0]},88", f"1000,{cells[1]},73")
    assert tanks(read(sheet)) == [(500, 440), (1000, 730)]


def test_tanks_open_empty_only_once_the_planner_says_so():
    sheet = sites("Tank size", 500, 1000)
    assert 'every tank would open empty: "A", "B"' in question(sheet)
    assert tanks(read(sheet, no_levels="empty")) == [(500, 0), (1000, 0)]
    by_day = "Customer,Lat,Lon,Tank size,Day 1,Day 2{}\nA,43.1,-72.1,500,10,20{}"
    assert tanks(read(by_day.format("", ""), periods=None)) == [(500, 0)]
    assert "would open empty" in question(by_day.format(",Seen", ",about half"), periods=None)


TWO_GRADES = """Customer,Lat,Lon,Product,Tank size,Level,Daily use
A,43.1,-72.1,Diesel,5000,1,2000
A,43.1,-72.1,Petrol,5000,1,500"""


@pytest.mark.parametrize(
    ("sheet", "fleet", "assumed"),
    [
        (sites("Tank size,Level", "50,1", "50,1"), "Truck,Capacity\nT,12", "one trip"),
        (sites("Tank size,Level", "50,1", "50,1"), "Truck,Capacity,Trips per day\nT,12,1", ""),
        (sites("Tank size,Level", "50,1", "50,1"), "Truck,Capacity\nT,2", ""),
        (sites("Tank size,Level", "8,1", "50,1"), "Truck,Capacity\nT,99", "as it arrives"),
        (TWO_GRADES, "Truck,Capacity,Compartments\nT,3000,2", "equal size"),
        (TWO_GRADES, "Truck,Capacity,Compartments\nT,3000,1500/1500", ""),
    ],
)
def test_no_plan_is_certain_only_without_what_was_assumed(sheet, fleet, assumed):
    instance = Instance.from_dict(read(sheet, fleet, "trucks", vehicles=None).to_dict())
    with pytest.raises(NoPlanError) as error:
        solve(instance, "exact", time_limit=5)
    headline = "No plan fits what Import assumed" if assumed else "No plan exists"
    assert error.value.headline == headline
    assert assumed in error.value.causes[-1]
