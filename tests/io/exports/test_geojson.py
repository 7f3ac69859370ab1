import json

import pytest

from mmirp_core import evaluate
from mmirp_core.io.exports.geojson import plan_geojson
from tests.support import mill, mill_plan


@pytest.mark.parametrize(
    ("lon", "shape", "line"),
    [
        (178, "LineString", [[179, 10], [178, 14], [179, 10]]),
        (
            -177,
            "MultiLineString",
            [[[179, 10], [180, 11]], [[-180, 11], [-177, 14], [-180, 11]], [[180, 11], [179, 10]]],
        ),
    ],
)
def test_longitude_comes_first_and_a_trip_is_cut_at_the_date_line(lon, shape, line):
    instance = mill(
        distance="great_circle",
        supplier={"id": "Depot", "lat": 10, "lon": 179},
        customers=[{"id": "Mill", "lat": 14, "lon": lon, "demand": {"A": [10, 10]}}],
    )
    content = plan_geojson(instance, evaluate(instance, mill_plan(20)))
    _, customer, trip = json.loads(content)["features"]
    assert customer["geometry"] == {"type": "Point", "coordinates": [lon, 14]}
    assert trip["geometry"] == {"type": shape, "coordinates": line}
    assert trip["properties"]["stops"] == [{"customer": "Mill", "deliver": {"A": 20}}]


def test_a_trip_starts_at_its_own_depot_and_has_its_clock():
    instance = mill(
        distance="great_circle",
        supplier={"id": "Depot", "lat": 10, "lon": 5},
        depots=[{"id": "Yard", "lat": 14, "lon": 6}],
        vehicle={"depot": "Yard", "speed": 50, "shift": [6.5, 18]},
        customers=[{"id": "Mill", "lat": 14, "lon": 7, "demand": {"A": [10, 10]}}],
    )
    *_, yard, trip = json.loads(plan_geojson(instance, evaluate(instance, mill_plan(20))))[
        "features"
    ]
    assert yard["properties"] == {"name": "Yard", "kind": "depot"}
    assert trip["geometry"]["coordinates"] == [[6, 14], [7, 14], [6, 14]]
    assert (trip["properties"]["depot"], trip["properties"]["depart"]) == ("Yard", "06:30")
