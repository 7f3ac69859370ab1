from pathlib import Path

from mmirp_core import read_instance, read_plan, write_instance, write_plan
from tests.support import mill, mill_plan

LINE = "replan mill.json plan.json --generations 1 --out-instance next.json --out new.json"


def yesterday(sheet):
    site = {"demand": {"A": [10] * 3}, "storage": 50}
    instance = mill(periods=3, customer=site, first_day="2027-03-01")
    write_instance("mill.json", instance)
    write_plan("plan.json", instance, mill_plan(15, 8, 7))
    Path("dips.csv").write_text(sheet)


def test_readings_and_a_lock_give_a_plan_that_checks(mmirp):
    yesterday("Site,Level %\nMILL,40\n")
    status, said, _ = mmirp(f"{LINE} --readings dips.csv --lock V1")
    assert status == 0
    assert "Mill has 20, which is 15 more than expected" in said
    assert "Tue 2 March to Thu 4 March" in said
    assert read_instance("next.json").customers[0].initial_stock == {"A": 20}
    assert read_plan("new.json").routes[0] == mill_plan(8).routes[0]
    assert mmirp("check next.json new.json")[0] == 0


def test_a_refusal_names_its_cause_and_writes_nothing(mmirp):
    yesterday("Site,Stock\nMil,4\nMill,4\n")
    for more, cause in (
        ("--readings dips.csv", 'no customer "Mil"'),
        ("--lock V2", '"V2" makes no trip'),
        ("--lock V1@1", "driven already"),
        ("--unlock V1", "no locked trip in period 2"),
        ("--closed Mil", 'the nearest is "Mill"'),
        ("--off-road V1@5", "periods 2 to 4"),
        ("--off-road V1@3-2", "must come first"),
        ("--after 4", "1 to 3 periods"),
        ("--out plan.json", "input file"),
    ):
        status, _, complaint = mmirp(f"{LINE} {more}")
        assert (status, cause in complaint) == (2, True), complaint
    assert not Path("next.json").exists()


def test_no_full_plan_offers_the_least_shortage(mmirp):
    yesterday("Site,Stock\nMill,0\n")
    status, _, complaint = mmirp(f"{LINE} --readings dips.csv --lock V1")
    assert (status, "--allow-shortage" in complaint, Path("new.json").exists()) == (3, True, False)
    assert mmirp(f"{LINE} --readings dips.csv --lock V1 --allow-shortage")[0] == 0
    assert mmirp("check next.json new.json")[0] == 0


def test_a_lock_lasts_until_it_is_lifted_and_a_truck_can_be_taken_off_the_road(mmirp):
    yesterday("Site,Stock\nMill,40\n")
    assert mmirp(f"{LINE} --readings dips.csv --lock V1@3")[0] == 0
    status, _, complaint = mmirp("solve next.json --method exact")
    assert (status, "cannot keep this instance's locked trips" in complaint) == (2, True)
    line = "replan next.json new.json --generations 1 --out-instance last.json --out end.json"
    assert mmirp(line)[0] == 0
    assert read_plan("end.json").routes[0] == mill_plan(7).routes[0]
    status, _, complaint = mmirp(f"{line} --off-road V1@2-3")
    assert (status, '--unlock "V1@2" lifts' in complaint) == (3, True)
    status, said, _ = mmirp(f"{line} --off-road V1@2-3 --unlock V1@2")
    assert (status, "V1 is off the road: Wed 3 March, Thu 4 March." in said) == (0, True)
    assert read_instance("last.json").vehicles[0].unavailable == (1, 2)


def test_a_day_off_comes_back_only_if_the_user_says_so(mmirp):
    site = {"demand": {"A": [1] * 7}, "initial_stock": {"A": 50}}
    week = mill(periods=7, customer=site, vehicle={"unavailable": [1]}, first_day="2027-03-02")
    write_instance("mill.json", week)
    write_plan("plan.json", week, mill_plan())
    for flag, later in (("", ()), ("--once", ()), ("--weekly", (7,))):
        status, _, notes = mmirp(f"{LINE} {flag}")
        assert (status, "Off the road on Tue (V1)" in notes) == (0, not flag)
        assert read_instance("next.json").vehicles[0].unavailable == later
