from pathlib import Path

from mmirp_core import read_instance, write_instance, write_plan
from tests.planning.test_orders import firm, order, orders_of, plan_of

REPLAN = "replan a.json p.json --orders o.csv --generations 2 --out-instance b.json --out q.json"


def test_replan_prices_the_days_of_a_new_order_and_keeps_a_promise(mmirp, monkeypatch):
    monkeypatch.setattr("mmirp_core.cases.new_orders.SECONDS", 0.2)
    write_instance("a.json", instance := firm(order(500, 1, 1)))
    write_plan("p.json", instance, plan_of((1, 500)))
    Path("o.csv").write_text("Customer,Quantity,Deliver by\nFarm,200,Thu\n")
    status, said, _ = mmirp(REPLAN)
    assert status == 0
    assert "Thu 4 March: " in said and '(--promise "Farm@3")' in said
    assert mmirp(f"{REPLAN} --promise Farm@3")[0] == 0
    assert orders_of(read_instance("b.json")) == [(200, 3, 3)]
    assert mmirp(f"{REPLAN} --promise Farm@4")[0] == 2
    Path("o.csv").write_text("Customer,Quantity,Deliver by\nFarm,2000,Thu\n")
    status, _, error = mmirp(REPLAN)
    assert status == 2
    assert "row 2" in error and "fits no vehicle" in error
