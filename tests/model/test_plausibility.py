import pytest

from mmirp_app.samples import sample_paths
from mmirp_core import read_instance
from mmirp_core.model.plausibility import likely_mistakes
from tests.support import mill

HOLLAND = [(52.0, 4.4), (52.1, 4.3), (51.9, 4.5), (52.3, 4.9), (51.4, 5.5), (53.2, 6.6)]
ACROSS_THE_DATE_LINE = [(-16.8, 179.9), (-16.9, -179.9), (-16.5, 179.4), (-17.2, -179.0)]
COAST_TO_COAST = [(39.1, -94.6), (40.7, -74.0), (34.0, -118.2), (47.6, -122.3), (25.8, -80.2)]


def on_earth(positions):
    supplier, *sites = [{"id": f"S{i}", "lat": a, "lon": b} for i, (a, b) in enumerate(positions)]
    customers = [site | {"demand": {"A": [1, 1]}} for site in sites]
    return mill(distance="great_circle", supplier=supplier, customers=customers)


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (on_earth([*HOLLAND, (4.6, 52.2)]), ['"S6"', "swapped"]),
        (on_earth([(4.6, 52.2), *HOLLAND]), ['"S0"', "swapped"]),
        (on_earth([(lon, lat) for lat, lon in COAST_TO_COAST[1::3]]), ["Most sites", "swapped"]),
        (on_earth([*HOLLAND, (-52.2, 4.6)]), ['"S6" is 11,', "signs"]),
        (on_earth([*HOLLAND, HOLLAND[2]]), ['"S2" and "S6" is 0']),
        (mill(distance="matrix", distance_matrix=[[0, 0], [5, 0]]), ['"Depot" and "Mill" is 0']),
        (mill(products=[{"id": "A"}, {"id": "a "}]), ["only in case or spaces"]),
        (mill(customer={"demand": {}}), ['No demand is given for "Mill"']),
        (mill(customer={"tanks": {"A": 5}, "initial_stock": {"A": 9}}), ["9 of A in a tank of 5"]),
        (mill(customer={"storage": 5, "initial_stock": {"A": 9}}), ["has room for 5"]),
    ],
)
def test_slips_are_named(instance, words):
    [warning] = likely_mistakes(instance)
    assert [word for word in words if word not in warning] == []


def test_sound_instances_get_no_warning():
    instances = [*map(on_earth, (HOLLAND, ACROSS_THE_DATE_LINE, COAST_TO_COAST))]
    instances += map(read_instance, sample_paths().values())
    assert [warning for instance in instances for warning in likely_mistakes(instance)] == []
