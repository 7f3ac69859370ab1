import pytest

from tests.io.sheets.helpers import faults, read

SITES = "Name,Lat,Lon,Demand\nMill,52,4.1,5"
FORM = "Yard,Home\nLat,52.5\nLong,4.5\n"
OPTIONS = {"periods": 1, "speed": 40, "supplier": None}
FILES = {"names": ("s.csv", "Yard.csv", "Trucks.csv"), "vehicles": (), **OPTIONS}


@pytest.mark.parametrize(
    ("depot", "shift"),
    [
        (FORM + "Opens,06:30\nCloses,18:00", (6.5, 18)),
        (FORM + "Yard opens:,6.30am\nGates close:,6pm", (6.5, 18)),
        (FORM + "Opens,06:30", (6.5, 24)),
        (FORM + "Loading hours,7am to 5pm", (7, 17)),
        (FORM + "Office hours,09:00-17:00", None),
        (FORM + "Opening hours,24/7", None),
        (FORM + "Opening hours,00:00-24:00", None),
        ("Name,Lat,Lon,Opening hours\nHome,52.5,4.5,06:30-18:00", (6.5, 18)),
        ("Lat,Lon,Open from,Open until\n52.5,4.5,06:30,18:00", (6.5, 18)),
    ],
)
def test_a_depots_hours_become_the_shift(depot, shift):
    notes = []
    (truck,) = read(SITES, depot, "Truck,Capacity\nT,90", notes=notes, **FILES).vehicles
    assert truck.shift == shift
    assert any("became their shift" in note for note in notes) == bool(shift)


def test_each_vehicle_keeps_to_its_own_depot_and_shift():
    depots = "Name,Lat,Lon,Hours\nDay,52,4,06:30-18:00\nNight,53,4,20:00-08:00\nAny,54,4,"
    fleet = "Truck,Capacity,Depot,Shift\nA,9,,05:00-14:00\nB,9,night,\nC,9,Night,02:00-10:00"
    instance = read(SITES, depots, fleet + "\nD,9,Any,", **FILES)
    assert [truck.shift for truck in instance.vehicles] == [(6.5, 14), (20, 32), (2, 8), None]


def test_a_depot_among_the_customers_has_hours_too():
    sites = "Name,Lat,Lon,Demand,Opens,Closes\nMill,52,4.1,5,,\nHome,52,4,,06:30,18:00"
    assert read(sites, **OPTIONS | {"supplier": "Home"}).vehicles[0].shift == (6.5, 18)


def test_a_shift_outside_the_depots_hours_is_a_fault():
    fleet = "Truck,Capacity,Shift\nT,90,19:00-23:00"
    (fault,) = faults(SITES, FORM + "Open,06:30-18:00", fleet, **FILES)
    assert 'no time in the shift of "T", 19:00-23:00' in fault.problem
