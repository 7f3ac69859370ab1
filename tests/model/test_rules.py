import pytest

from mmirp_core import InputError, Instance, solve
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.fields import FIELDS
from mmirp_core.solvers.constructive.baseline import baseline
from mmirp_core.solvers.exact.bound import lower_bound
from mmirp_core.solvers.settings import METHODS
from tests.support import mill


def with_unknown_rule(instance: Instance):
    vars(instance)["rules"] = instance.rules | {"teleporters"}
    return instance


def test_an_instance_knows_the_rules_that_it_states():
    assert mill().rules == set()
    stated = mill(customer={"closed": [2], "storage": 0}, vehicle={"co2_per_distance": 1})
    assert stated.rules == {"closed", "storage"}


@pytest.mark.parametrize("method", METHODS)
def test_a_method_refuses_a_rule_that_it_has_never_heard_of(method):
    with pytest.raises(InputError, match="cannot keep this instance's teleporters"):
        solve(with_unknown_rule(mill()), method)


def test_proofs_and_bounds_stand_aside_for_such_a_rule():
    assert infeasibility_causes(mill(vehicle={"capacity": 1}))
    assert infeasibility_causes(with_unknown_rule(mill(vehicle={"capacity": 1}))) == []
    assert lower_bound(with_unknown_rule(mill()), 1).value == 0
    assert baseline(with_unknown_rule(mill())).plan is None


def test_every_field_has_a_label_and_a_sentence_of_help():
    for table in FIELDS.values():
        assert all(info.label and info.help.endswith(".") for info in table.values())
