import pytest

from mmirp_app.samples import sample_paths
from mmirp_core import read_instance, solve


@pytest.mark.parametrize("stem", ["fuel-stations", "bakeries", "fuel-distributor", "grocery-round"])
def test_a_realistic_sample_says_that_it_is_invented_and_has_a_plan(stem):
    instance = read_instance(sample_paths()[stem])
    assert "invented" in instance.name
    reports = []
    result = solve(
        instance,
        "hybrid",
        generations=5,
        workers=1,
        on_progress=reports.append,
        should_stop=lambda: any(report.best for report in reports),
    )
    assert result.evaluation.valid
