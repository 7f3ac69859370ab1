from dataclasses import replace

from mmirp_app.samples import sample_paths
from mmirp_core import read_instance
from mmirp_core.io.labels import as_markdown, in_units, in_weight, money, with_unit


def test_amounts_and_headings_have_the_instances_units():
    fuel = read_instance(sample_paths()["fuel-distributor"])
    assert (in_weight(12400, fuel), in_units(5, fuel, "Diesel")) == ("12,400 L", "5 L")
    assert (money(-5, fuel), money(5, replace(fuel, currency="CHF"))) == ("-£5.00", "5.00 CHF")
    assert with_unit("Load (weight)", fuel) == "Load (L)"
    assert with_unit("Distance", fuel) == "Distance (km)"
    assert as_markdown("$1 and $2") == r"\$1 and \$2"
