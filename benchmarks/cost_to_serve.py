"""Whether two seeds agree on who costs most to serve, and whether a larger tank's saving holds.

    python benchmarks/cost_to_serve.py [FIRM ...] [--seconds 8]

A FIRM is as for season.py, or `farms`: its feed firm with 120 farms and five trucks. Each seed
has its own opening stocks and its own searches. The tanks are 50% larger: first the five with the
largest estimates, then all. Target: the seeds share at least eight of the dearest ten.
"""

import argparse
import sys
from functools import partial

from season import KINDS, as_known, invented

from mmirp_core import Case, Change, Effort, Instance, Scenario, read_instance, solve_scenarios
from mmirp_core.cases.case import Findings
from mmirp_core.cases.cost_to_serve import long_run_frame
from mmirp_core.cases.outcome import difference
from mmirp_core.planning.serving import LARGER

LEAST_AGREED = 8
FARMS = KINDS["feed"]._replace(customers=120, trucks=(*[24_000] * 4, 12_000))


def agreed(firm: Instance, seconds: float) -> int:
    search = partial(solve_scenarios, scenarios=[], effort=Effort.of(seconds, seeds=2), workers=1)
    [base] = search(firm)
    seeds = (Findings(seasons={seed: each.driven}) for seed, each in base.lived.items())
    one, two = (long_run_frame(Case.of(firm).knowing(each)) for each in seeds)
    by_cost, by_unit = (
        len({*one.nlargest(10, by)["customer"]} & {*two.nlargest(10, by)["customer"]})
        for by in ("cost", "unit_cost")
    )
    print(f"{firm.name}: two seeds share {by_cost} of the dearest ten, and {by_unit} by the unit")
    served = long_run_frame(base).set_index("customer").sort_values("tank_saving")
    for names in (served.index[-5:], served.index):
        change = Change.from_dict({"change": "storage", "percent": LARGER, "customers": [*names]})
        [case] = search(Scenario.of([change]).applied_to(firm).instance)
        own = served["cost"] - long_run_frame(case).set_index("customer")["cost"]
        found = difference(case.outcome, base.outcome)
        real = f"saves {-found.amount:.0f} ±{found.spread:.0f}" if found else "falls short"
        print(
            f"  {len(names)} larger tanks: estimate {served['tank_saving'][names].sum():.0f} a "
            f"week; the scenario {real}, and their shares fall by {own[names].sum():.0f}",
            flush=True,
        )
    return by_cost


def named(name: str) -> Instance:
    if name == "farms":
        return invented(name, FARMS)
    return invented(name) if name in KINDS else read_instance(name)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("firms", nargs="*", default=["farms", "gases"])
    parser.add_argument("--seconds", type=float, default=8.0, help="for each long run")
    asked = parser.parse_args()
    counts = [agreed(as_known(named(name), 7), asked.seconds) for name in asked.firms]
    return int(min(counts) < LEAST_AGREED)


if __name__ == "__main__":
    sys.exit(main())
