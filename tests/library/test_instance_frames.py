"""Instances from DataFrames as analysts have them, and back."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from mmirp_core import InputError, from_frames, read_instance, to_frames
from tests.support import CASES, MATRIX, ROOT, two_shops

FILES = [*sorted(CASES.glob("*.json")), *sorted((ROOT / "sample_instances").glob("*.json"))]
REST = {"supplier": (0, 0), "vehicles": "2x100"}
DAYS = pd.date_range("2027-03-01", periods=2)


def shops(**columns):
    return pd.DataFrame({"Name": ["007", "NA"], "x": [3, 6], "y": [4, 8], **columns})


def demands(instance):
    return {each.id: next(iter(each.demand.values())) for each in instance.customers}


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_an_instance_survives_its_frames(file):
    instance = read_instance(file)
    assert from_frames(to_frames(instance)) == instance


def test_an_edit_of_its_frames_is_a_variant():
    frames = to_frames(two_shops(**MATRIX))
    frames["vehicles"]["capacity"] *= 2
    variant = from_frames(frames)
    assert [each.capacity for each in variant.vehicles] == [200, 80]
    assert variant.distance_matrix == ((0, 1, 2), (3, 0, 4), (5, 6, 0))


def test_one_frame_and_keywords_for_the_rest():
    instance = from_frames(shops(Demand=[1.234, 2]), name="Two", periods=2, **REST)
    assert (instance.name, len(instance.vehicles)) == ("Two", 2)
    assert demands(instance) == {"007": (1.234, 1.234), "NA": (2, 2)}


def test_what_is_missing_is_asked_for_by_keyword():
    with pytest.raises(InputError, match="periods=") as refusal:
        from_frames(shops(Demand=[1, 2]), **REST)
    assert "--" not in str(refusal.value)


def test_what_was_assumed_is_logged(caplog):
    from_frames(shops(Demand=[1, 2], Zodiac=["Leo", "Ram"]), periods=2, **REST)
    assert "Zodiac" in caplog.text


@pytest.mark.parametrize(
    "arranged",
    [
        lambda frame: frame.set_index("Name"),
        lambda frame: frame.set_index("Name", drop=False),
        lambda frame: frame.set_index(["Name", "x"]),
        lambda frame: frame.set_axis([17, 4]),  # as a filter leaves it
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype({"Name": "category", "Demand": "float32"}),
        lambda frame: frame.assign(Demand=[Decimal(5), np.int8(7)]),
    ],
)
def test_indexes_and_types_make_no_difference(arranged):
    frame = shops(Demand=[5, 7], Storage=[40, None])
    instance = from_frames(arranged(frame), periods=1, **REST)
    assert demands(instance) == {"007": (5,), "NA": (7,)}
    assert [(each.x, each.storage) for each in instance.customers] == [(3, 40), (6, None)]


@pytest.mark.parametrize(
    "days", [DAYS, DAYS.tz_localize("Asia/Tokyo"), DAYS.to_period("D"), DAYS.date], ids=str
)
@pytest.mark.parametrize("pivoted", [False, True])
def test_demand_by_date(days, pivoted):
    names = ["007", "007", "NA", "NA"]
    demand = pd.DataFrame({"Customer": names, "Date": [*days, *days], "Quantity": [1, 2, 3, 4]})
    if pivoted:
        demand = demand.pivot(index="Customer", columns="Date", values="Quantity")
    instance = from_frames({"customers": shops(), "demand": demand}, **REST)
    assert demands(instance) == {"007": (1, 2), "NA": (3, 4)}
    assert instance.calendar.dates == tuple(DAYS.date)


@pytest.mark.parametrize("sites", [["Depot", "Mill", "Inn"], [0, 1, 2], [30, 20, 10]])
def test_a_matrix_with_its_sites_on_both_sides(sites):
    matrix = pd.DataFrame(MATRIX["distance_matrix"], sites, sites).iloc[::-1]
    customers = pd.DataFrame({"Name": sites, "Demand": [None, 1, 1]})
    frames = {"customers": customers, "distances": matrix}
    instance = from_frames(frames, supplier=str(sites[0]), vehicles="1x9", periods=1)
    assert instance.distance_matrix == ((0, 1, 2), (3, 0, 4), (5, 6, 0))


@pytest.mark.parametrize(
    ("frames", "said"),
    [
        (shops(Demand=[1, -2]), r'row 3 \("NA"\), column D \("Demand"\)'),
        (shops(Demand=[1, np.inf]), r'row 3 \("NA"\), column D \("Demand"\)'),
        (shops(Demand=[[1, 2], [3, 4]]), "holds a list"),
        ({"customers": shops(Demand=[1, 2]).groupby("Name").agg(["sum"])}, "several levels"),
        ({"customers": [1, 2]}, "must be a DataFrame"),
        (shops(Demand=[1, 2]).set_index("Name").rename_axis(None), "no column gives the name"),
        (pd.DataFrame(), "empty"),
    ],
)
def test_faults_name_their_cause(frames, said):
    with pytest.raises(InputError, match=said):
        from_frames(frames, periods=2, **REST)
