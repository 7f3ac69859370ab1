import pytest

from mmirp_app.samples import sample_paths
from mmirp_core import read_instance, solve


@pytest.mark.parametrize("stem", ["fuel-stations", "bakeries"])
def test_a_realistic_sample_says_that_it_is_invented_and_has_a_plan(stem):
    instance = read_instance(sample_paths()[stem])
    assert "invented" in instance.name
    assert solve(instance, "hybrid", time_limit=2, workers=1).evaluation.valid
