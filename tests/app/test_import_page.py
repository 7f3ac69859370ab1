from datetime import date

from mmirp_app.ui.importing.uploads import Upload
from tests.app.helpers import opened, texts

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
