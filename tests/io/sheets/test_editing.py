import json

import pytest

from mmirp_core import InputError
from mmirp_core.io.sheets.write import editing
from mmirp_core.io.sheets.write.draft_merging import merged
from tests.rule_cases import with_random_rules
from tests.support import ROOT, case, mill


def saved(draft):
    return editing.draft_instance(draft, "n", [])


def test_renames_and_deletions_reach_the_other_tables():
    source = case("mixed-rules-6")
    draft = editing.with_distances(editing.draft_of(source), source)
    before = saved(draft)
    header, _, second, *rest = draft["customers"]
    draft = editing.with_table(draft, "customers", [header, [second[0], "New", *second[2:]], *rest])
    for after in (saved(draft), saved(editing.aligned(draft))):
        assert (after.customers[0].id, len(after.customers)) == ("New", len(before.customers) - 1)
        assert after.customers[0].demand == before.customers[1].demand
        assert after.distance_matrix[0][1:] == before.distance_matrix[0][2:]


def test_a_new_customer_gets_a_row_of_demand_and_needs_distances():
    draft = editing.with_distances(editing.draft_of(mill()), mill())
    assert saved(draft).distance_matrix == ((0, 5), (5, 0))
    new = ["", "Shop", "1", "1", *[""] * (len(draft["customers"][0]) - 4)]
    draft = editing.aligned(editing.with_table(draft, "customers", [*draft["customers"], new]))
    assert draft["demand"][-1][1:3] == ["Shop", "A"]
    with pytest.raises(InputError, match=r'table "distances", row 1 ."Depot"., column "Shop"'):
        saved(draft)
    assert saved(editing.with_distances(draft, None)).distance == "euclidean"


def test_the_horizon_grows_and_shrinks():
    draft = editing.draft_of(
        mill(customer={"demand": {"A": [1, 2]}, "closed": [2]}, vehicle={"fixed_cost": [5, 6]})
    )
    longer, shorter = (saved(editing.with_horizon(draft, periods)) for periods in (3, 1))
    assert (longer.customers[0].demand["A"], longer.vehicles[0].fixed_cost) == (
        (1, 2, 1),
        (5, 6, 5),
    )
    assert (shorter.periods, shorter.customers[0].closed) == (1, ())


def test_a_draft_without_a_version_opens_whole():
    draft = editing.parse_draft((ROOT / "tests/data/draft-unversioned.json").read_bytes())
    assert saved(draft) == case("mixed-rules-6")
    assert editing.parse_draft(editing.draft_json(draft)) == draft


def test_a_draft_gets_the_columns_tables_and_settings_added_since():
    today = editing.draft_of(mill())
    older = {role: rows for role, rows in today.items() if role != "distances"}
    older["demand"] = [row[:3] + row[4:] for row in today["demand"]]
    older["settings"] = today["settings"][:-1]
    draft = editing.parse_draft(json.dumps(older).encode())
    assert (draft["demand"], draft["distances"]) == (today["demand"], today["distances"])
    assert (editing.horizon(draft), len(draft["settings"])) == (2, len(today["settings"]))


def test_a_newer_draft_is_refused():
    with pytest.raises(InputError, match="newer"):
        editing.parse_draft(b'{"version": 3, "tables": {}}')


def test_renamed_depots_and_vehicles_reach_the_tables_that_name_them():
    before = with_random_rules(0, share=1)
    draft = editing.draft_of(before)
    for role in ("depots", "vehicles"):
        header, *rows = draft[role]
        rows = [[row[0], f"New {row[1]}", *row[2:]] for row in rows]
        draft = editing.with_table(draft, role, [header, *rows])
    after = saved(draft)
    assert after.vehicles[-1].depot == after.depots[0].id == "New Yard"
    assert after.distance_matrix == before.distance_matrix
    allowed = [[f"New {v}" for v in customer.vehicles or ()] for customer in before.customers]
    assert any(allowed)
    assert [list(customer.vehicles or ()) for customer in after.customers] == allowed


def renamed(draft, role, row, name):
    """And another table is then looked at."""
    rows = [list(each) for each in draft[role]]
    rows[row][1] = name
    return editing.aligned(editing.with_table(draft, role, rows))


@pytest.mark.parametrize("role", ["customers", "products", "vehicles", "depots"])
def test_a_name_in_use_that_is_mended_takes_nothing_of_the_others(role):
    source = with_random_rules(0, share=1)
    draft = editing.with_distances(editing.draft_of(source), source)
    draft["vehicles"].append(["Spare", "Spare", *draft["vehicles"][1][2:]])
    taken = draft["supplier"][1][1] if role == "depots" else draft[role][2][1]
    slip = renamed(draft, role, 1, taken)
    assert saved(renamed(slip, role, 1, "New")) == saved(renamed(draft, role, 1, "New"))
    with pytest.raises(InputError, match="has this name too"):
        saved(slip)


def test_two_customers_can_change_names_one_after_the_other():
    source = case("mixed-rules-6")
    draft, (first, second, *_) = editing.draft_of(source), source.customers
    after = saved(renamed(renamed(draft, "customers", 1, second.id), "customers", 2, first.id))
    assert [(c.id, c.demand) for c in after.customers[:2]] == [
        (second.id, first.demand),
        (first.id, second.demand),
    ]


def test_a_deleted_customers_name_brings_its_demand_only_to_a_new_row():
    source = case("mixed-rules-6")
    draft, (first, second, *_) = editing.draft_of(source), source.customers
    header, one, two, *rest = draft["customers"]
    without = editing.with_table(draft, "customers", [header, one, *rest])
    assert saved(renamed(without, "customers", 1, second.id)).customers[0].demand == first.demand
    pasted = editing.with_table(without, "customers", [header, one, ["", *two[1:]], *rest])
    assert saved(pasted) == source


def test_a_customer_that_had_the_suppliers_name_keeps_its_distances():
    source = case("mixed-rules-6")
    draft = editing.with_distances(editing.draft_of(source), source)
    slip = renamed(draft, "customers", 1, source.supplier.id)
    assert saved(renamed(slip, "customers", 1, source.customers[0].id)) == saved(draft)


def test_an_edit_joins_what_another_tab_has_done_to_the_same_table():
    header, a, b, c = [["id", "id", "x", "y"], *([n, n, n * 2, n * 3] for n in "abc")]
    theirs = [header, ["B", "B", "bb", "bbb"], ["c", "c", "7", "ccc"], ["", "d", "", ""]]
    before = {0: a, 1: b, 2: c}
    after = {0: a, 1: ["b", "b", "1", "bbb"], 2: ["c", "c", "cc", "2"], 3: ["", "e", "", ""]}
    assert merged("customers", theirs, header, before, after)[1:] == [
        ["B", "B", "1", "bbb"],
        ["c", "c", "7", "2"],
        ["", "d", "", ""],
        ["", "e", "", ""],
    ]
    assert merged("customers", theirs, header, before, {0: a, 1: b}) == [*theirs[:2], theirs[3]]
    with pytest.raises(InputError, match='"a"'):
        merged("customers", theirs, header, before, before | {0: ["a", "a", "1", "aaa"]})
