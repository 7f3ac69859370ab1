"""The marks that `make quick` leaves out."""

import pytest

# Tests that take seconds, by the start of their id. A new one may carry `pytest.mark.slow`.
SLOW = (
    "tests/analysis/scenarios/test_runner.py::test_loosening_never_raises",
    "tests/batch/test_batch.py::test_a_killed_runner",
    "tests/batch/test_cluster.py",
    "tests/cli/test_experiments.py::test_own_files_are_stopped",
    "tests/formats/spreadsheets/test_round_trips.py::test_any_instance_survives",
    "tests/jobs/test_worker.py::test_a_killed_worker",
    "tests/jobs/test_worker.py::test_a_worker_ends_when_its_server_is_killed",
    "tests/model/test_instance.py::test_junk_in_any_field",
    "tests/solvers/exact/test_exact.py::test_a_large_instance",
    "tests/solvers/exact/test_exact.py::test_stop_ends_the_process",
    "tests/solvers/exact/test_models.py::test_cuts_and_prices_come_close",
    "tests/solvers/exact/test_models.py::test_every_known_optimum_is_proven",
    "tests/solvers/exact/test_models.py::test_the_formulations_agree",
    "tests/solvers/exact/test_rules.py",
    "tests/solvers/hybrid/test_algorithm.py::test_a_valid_start",
    "tests/solvers/hybrid/test_kernels.py",
    "tests/solvers/hybrid/test_recombining.py::test_each_better_plan",
    "tests/solvers/hybrid/test_rules.py::test_each_rule_case",
    "tests/test_docs.py::test_commands",
    "tests/solvers/test_warmup.py::test_a_new_copy_of_the_code",
)


def pytest_configure(config):
    config.addinivalue_line("markers", "browser: drives Chromium against a real server")
    config.addinivalue_line("markers", "slow: takes seconds, so `make quick` leaves it out")


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")
        if item.nodeid.startswith(SLOW):
            item.add_marker("slow")
