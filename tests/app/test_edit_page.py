"""The Edit page without a browser."""

import pytest

from mmirp_app.present.draft_cells import period_names, typed_cell
from mmirp_core.io.sheets.layout import COLUMNS
from mmirp_core.io.sheets.write import editing
from tests.app.helpers import button, opened, shown, type_into
from tests.support import mill, two_mills


def column(field, role="customers"):
    return str(COLUMNS[role].index(field) + 1)


def saved(app, store):
    button(app, "Save edits").click().run()
    instance_id = app.query_params["instance"]
    return store.instance(instance_id if isinstance(instance_id, str) else instance_id[0])


def test_two_tabs_keep_each_others_edits(store):
    given = store.add_instance(mill(customers=two_mills([1, 2])))
    one, other = (opened("edit", instance=given) for _ in range(2))
    type_into(one, {0: {column("storage"): "70"}})
    type_into(other, {1: {column("id"): "Pub"}})
    assert other.data_editor[0].value[column("storage")].tolist() == ["70", ""]
    type_into(one, {0: {column("storage"): "70"}, 1: {column("storage"): "80"}})
    customers = saved(other, store).customers
    assert [(c.id, c.storage, c.demand["A"]) for c in customers] == [
        ("Mill", 70, (1, 2)),
        ("Pub", 80, (1, 2)),
    ]


def test_an_edit_of_a_row_that_another_tab_deleted_is_reported(store):
    given = store.add_instance(mill(customers=two_mills([1, 2])))
    one, other = (opened("edit", instance=given) for _ in range(2))
    type_into(one, {}, deleted_rows=[1])
    type_into(other, {1: {column("storage"): "80"}})
    assert 'another tab has removed the row "Inn"' in shown(other.main)
    assert len(other.data_editor[0].value) == 1


def test_days_are_shown_and_typed_by_name_and_long_numbers_stay_exact(store):
    site = {"demand": {"A": [0, 0, 1]}, "closed": [2], "storage": 999.9999999999999}
    given = store.add_instance(mill(periods=3, first_day="2027-03-01", customer=site))
    app = opened("edit", instance=given)
    row = app.data_editor[0].value.iloc[0]
    assert (row[column("closed")], row[column("storage")]) == ("Tue 2 March", "1000")
    type_into(app, {0: {column("closed"): "Tue 2 March; 1 mar"}})
    [customer] = saved(app, store).customers
    assert (sorted(customer.closed), customer.storage) == ([1, 2], site["storage"])


def test_a_fault_names_its_day_as_the_column_does(store):
    given = store.add_instance(mill(first_day="2027-03-01"))
    app = opened("edit", {"edit_tab": "Demand"}, instance=given)
    app.session_state.edit_tab = "Demand"
    type_into(app, {0: {app.data_editor[0].value.columns[-1]: "-4"}})
    assert 'column "Tue 2 March": must be at least 0' in shown(app.main)


@pytest.mark.parametrize("text", ["Mon", "Mon, Tue", "1-2", "2027-03-02", "March", ""])
def test_what_names_no_one_period_is_left_to_the_reader(text):
    assert typed_cell("closed", text, ["Mon 1 March", "Tue 2 March"]) == text


def test_periods_are_named_by_the_drafts_own_days():
    instance = mill(first_day="2027-03-01")
    draft = editing.with_horizon(editing.draft_of(instance), 3)
    first_day = next(row for row in draft["settings"] if row[1] == "first_day")
    first_day[2] = "2027-04-01"
    assert period_names(draft, instance)[2] == "Sat 3 April"
    first_day[2] = "soon"
    assert not period_names(draft, instance)


@pytest.mark.parametrize(("use", "no_plan"), [(10, True), (1800, False)])
def test_a_tank_below_its_stock_is_not_called_valid(store, use, no_plan):
    site = {"demand": {"A": [use, 0]}, "initial_stock": {"A": 2000}, "tanks": {"A": 2500}}
    given = store.add_instance(mill(customer=site, weight_unit="L"))
    app = opened("edit", {"edit_tab": "Demand"}, instance=given)
    app.session_state.edit_tab = "Demand"
    type_into(app, {0: {column("tanks", "demand"): "500"}})
    page = shown(app.main)
    assert "opens with 2,000 L of A in a tank of 500 L" in page
    assert ("No plan exists" in page, "edits are valid" in page) == (no_plan, False)


@pytest.mark.parametrize("stated", [True, False])
def test_going_on_can_be_switched_back_before_saving(store, stated):
    app = opened("edit", instance=store.add_instance(mill(goes_on=stated)))
    for value in (not stated, stated):
        app.toggle[0].set_value(value).run()
        button(app, "Set for every customer").click().run()
        assert app.toggle[0].value is value
    assert saved(app, store).goes_on is stated


@pytest.mark.parametrize(("ticked", "goes_on"), [(True, False), (False, None)])
def test_an_instance_that_does_not_say_can_be_kept_from_going_on(store, ticked, goes_on):
    app = opened("edit", instance=store.add_instance(mill()))
    app.checkbox[0].set_value(ticked).run()
    button(app, "Set for every customer").click().run()
    assert saved(app, store).goes_on is goes_on


def test_damaged_edits_can_be_discarded(store):
    given = store.add_instance(mill())
    (path := store.folder / "drafts" / f"{given}.json").parent.mkdir()
    path.write_text("{")
    button(opened("edit", instance=given), "Yes, discard them").click().run()
    assert not path.exists()
