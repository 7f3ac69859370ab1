"""Programs, scripts and links that were written for the release keep working."""

import json
from urllib.parse import parse_qsl, urlsplit

import pytest

from tests.app.helpers import opened, texts
from tests.release.interface import facts
from tests.release.stored import FIRST, RELEASES, ids_of

IDS = ids_of(FIRST)
PAGES = (
    *("home", "instance", "spreadsheets", "edit", "solve", "plan", "scenarios", "compare"),
    *("sweeps", "overrule", "risk", "history", "learn", "experiments"),
)
WITHDRAWN = (  # the changelog says what takes the place of each
    "Instance.customers[].regular_visit_due",
    "Instance.customers[].stated_shortage_cost",
    "Instance.customers[].stated_low_stock_cost",
)
LESSON = (
    "tab=race&customers=7&periods=3&vehicles=2&products=5&instance_seed=4&mixed_fleet=true"
    "&method=maga&time_limit=20&generations=6&seed=10&population=9&crossover_rate=0.7"
    "&mutation_rate=0.15&adaptation=paper&band=0.002&crossover_step=0.11&mutation_step=0.12"
    "&patience=4"
)


@pytest.mark.parametrize("release", RELEASES)
def test_no_public_name_argument_command_or_flag_is_gone_or_changed(release):
    released, now = json.loads((release / "interface.json").read_bytes()), facts()
    assert {name: now.get(name, "gone") for name in released} == released | {
        name: "gone" for name in WITHDRAWN if name in released
    }


@pytest.mark.parametrize("page", PAGES)
def test_every_page_takes_a_run_or_an_instance(page, data_folder):
    assert "Three shops" in texts(opened(page, run=IDS["exact"]).sidebar.text)
    assert "Too tight" in texts(opened(page, instance=IDS["tight"]).sidebar.text)


@pytest.mark.parametrize(
    ("page", "parameter", "stored"),
    [
        ("compare", "against", "base"),
        ("compare", "scenarios", f"{IDS['Busy week']},{IDS['Bicycles']}"),
        ("sweeps", "sweep", IDS["sweep"]),
        ("experiments", "study", "paper"),
        ("instance", "instance", "teaching-example"),
    ],
)
def test_a_page_looks_up_what_its_address_names(page, parameter, stored, data_folder):
    for value in (stored, "unknown"):
        app = opened(page, **{"instance": IDS["dairy"], parameter: value})
        assert ("not stored" in texts(app.warning)) == (value == "unknown")


@pytest.mark.parametrize("tab", ["chromosome", "generation", "model", "race", "replay"])
def test_a_link_to_a_topic(tab):
    assert opened("learn", tab=tab).session_state.learn_tab == tab


def test_a_lessons_link_with_every_parameter():
    address = dict(parse_qsl(LESSON))
    handed_out = urlsplit(opened("learn", **address).code[0].value).query
    assert address.items() <= dict(parse_qsl(handed_out)).items()
