"""The marks that `make quick` leaves out, and deprecations that pytest would not see."""

import logging
import os

import pytest
from streamlit.logger import get_logger

# Tests that take seconds, alone or together, by the start of their id. Most start processes or
# search many cases. A new one may carry `pytest.mark.slow`.
SLOW = (
    "tests/cases/test_long_run.py",
    "tests/planning/test_backtest.py",
    "tests/planning/test_replan.py::test_the_rest_is_planned_round_locked_trips",
    "tests/cases/scenarios/test_runner.py::test_loosening_never_raises",
    "tests/cases/scenarios/test_sweeps.py::test_a_stored_sweep",
    "tests/cases/scenarios/test_sweeps.py::test_costs_never_rise",
    "tests/cases/test_overrules.py::test_the_price_is_never_negative_after",
    "tests/planning/test_protection.py::test_whoever_is_not_listed",
    "tests/app/test_no_plan_pages.py",
    "tests/app/test_pages.py::test_a_plan_with_the_newer_rules",
    "tests/app/test_pages.py::test_presets_fill_the_form",
    "tests/app/test_review_pages.py::test_awkward_instances",
    "tests/app/test_what_if_pages.py::test_the_form_saves_every_kind",
    "tests/cases/batch/",
    "tests/cli/test_experiments.py::test_own_files_are_stopped",
    "tests/cli/test_exporting.py::test_every_awkward_case",
    "tests/cli/test_what_if.py::test_a_sweep_tells",
    "tests/io/sheets/test_round_trips.py::test_any_instance_survives",
    "tests/jobs/test_jobs.py",
    "tests/jobs/test_systems.py",
    "tests/jobs/test_worker.py",
    "tests/model/test_instance.py::test_junk_in_any_field",
    "tests/release/test_interface.py::test_every_page_takes",
    "tests/roads/test_client.py::test_a_busy_or_silent_server",
    "tests/roads/test_engine.py",
    "tests/roads/test_matrices.py::test_an_island_is_found",
    "tests/roads/test_pages.py",
    "tests/solvers/constructive/test_baseline.py::test_the_fuel_stations",
    "tests/solvers/constructive/test_constructive.py::test_advancing_keeps",
    "tests/solvers/exact/test_exact.py",
    "tests/solvers/exact/test_models.py",
    "tests/solvers/exact/test_rules.py",
    "tests/solvers/hybrid/test_algorithm.py::test_a_plan_of_any_other",
    "tests/solvers/hybrid/test_algorithm.py::test_a_valid_start",
    "tests/solvers/hybrid/test_algorithm.py::test_it_is_never_worse_than_maga",
    "tests/solvers/hybrid/test_algorithm.py::test_the_unit_of_quantity",
    "tests/solvers/hybrid/test_kernels.py",
    "tests/solvers/hybrid/test_recombining.py",
    "tests/solvers/hybrid/test_rules.py::test_each_rule_case",
    "tests/solvers/test_least_shortage.py::test_a_bulky_unit",
    "tests/solvers/test_warmup.py::test_a_new_copy_of_the_code",
    "tests/test_docs.py::test_commands",
    "tests/test_docs.py::test_python_examples",
)


class _Failing(logging.Handler):
    def emit(self, record):
        raise DeprecationWarning(record.getMessage())


def pytest_configure(config):
    os.environ["PYTHONWARNINGS"] = ",".join(config.getini("filterwarnings"))  # for child processes
    get_logger("streamlit.deprecation_util").addHandler(_Failing())  # it logs, and does not warn
    config.addinivalue_line("markers", "browser: drives Chromium against a real server")
    config.addinivalue_line("markers", "slow: takes seconds, so `make quick` leaves it out")


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")
        if item.nodeid.startswith(SLOW):
            item.add_marker("slow")
