import pytest

from mmirp_core import InputError, Instance, solve
from mmirp_core.cases.scenarios.changes import KINDS
from mmirp_core.cases.scenarios.edits import EDITS
from mmirp_core.io.sheets.propose import meanings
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


@pytest.mark.parametrize("part", ["customers", "vehicles"])
def test_a_rule_is_found_in_a_sheet_by_its_label(part):
    for name, info in FIELDS[part].items():
        if info.family and name not in ("tanks", "orders"):  # those show only in the rows
            assert meanings.match(part, info.label)[1] == name


def test_every_rule_has_a_family_and_what_may_be_varied_a_change():
    for table in FIELDS.values():
        for name, info in table.items():
            assert bool(info.family) == (info.rule and not info.required), name
            assert not info.what_if or name in KINDS.keys() & EDITS.keys()
