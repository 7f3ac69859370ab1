import pytest

from mmirp_core import read_instance, write_instance
from tests.support import mill


@pytest.fixture(autouse=True)
def tight(tmp_path):
    write_instance(tmp_path / "i.json", mill(vehicle={"capacity": 8}))


def test_a_refusal_names_the_option_and_the_option_says_who_runs_out(mmirp):
    status, _, err = mmirp("solve i.json")
    assert (status, "--allow-shortage" in err) == (3, True)
    line = "solve i.json --allow-shortage --generations 1 --out p.json --out-instance s.json"
    status, out, _ = mmirp(line)
    assert status == 0
    assert "Mill runs out of A: 4 short (2 in Period 1, 2 in Period 2)" in out
    assert out.split("total")[1].split()[0] == "20.0000"  # money alone
    assert [mmirp(f"check {name} p.json")[0] for name in ("s.json", "i.json")] == [0, 3]
    _, out, err = mmirp("check s.json p.json")
    assert (out.split("total")[1].split()[0], "states" in err) == ("20.0000", False)


def test_every_command_says_that_stock_is_low_and_the_next_day_has_its_rules(mmirp, tmp_path):
    rules = {"safety_stock": {"A": 5}, "min_delivery": 50}
    write_instance(tmp_path / "i.json", mill(customer=rules, vehicle={"capacity": 11}))
    short = "--allow-shortage --generations 1 --out p.json --out-instance s.json"
    for line in (
        f"solve i.json {short}",
        "check s.json p.json",
        "export s.json p.json --out p.csv",
        f"replan s.json p.json {short.replace('.json', '2.json')}",
    ):
        status, out, _ = mmirp(line)
        assert (status, "The plan is valid." in out) == (0, False)
        assert "1 customer falls below the safety stock; 2 rules on visits" in out
    assert read_instance(tmp_path / "s2.json").original.customers[0].min_delivery == 50


@pytest.mark.parametrize(
    "options",
    [
        "--out-instance s.json",
        "--allow-shortage --out-instance i.json",
        "--allow-shortage --out s.json --out-instance s.json",
        "--allow-shortage --method constructive --out-instance s.json",
    ],
)
def test_bad_usage_writes_nothing(mmirp, tmp_path, options):
    before = (tmp_path / "i.json").read_bytes()
    assert mmirp(f"solve i.json {options}")[0] == 2
    assert [path.read_bytes() for path in tmp_path.glob("*.json")] == [before]
