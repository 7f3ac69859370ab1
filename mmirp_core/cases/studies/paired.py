"""Whether two methods' costs differ, instance by instance."""

from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from mmirp_core.cases.studies.measures import InstanceMeasures, difference

LEVEL = 0.05
FEWEST_FOR_WILCOXON = 6  # with five pairs, the smallest two-sided p is 2 ÷ 2⁵ = 0.0625


class Finding(NamedTuple):
    statistic: float | None = None
    p: float | None = None
    remark: str = ""  # why there is no figure, or how to read it


@dataclass(frozen=True)
class Comparison:
    """A difference is the first method's cost less the second's. Tests are two-sided."""

    first: str
    second: str
    cheaper: int
    equal: int
    dearer: int
    mean: float | None
    interval: tuple[float, float] | None  # 95%, of the mean
    t_test: Finding
    wilcoxon: Finding

    @property
    def pairs(self) -> int:
        return self.cheaper + self.equal + self.dearer


def compare(rows: list[InstanceMeasures], first: str, second: str) -> Comparison:
    """On the instances where both have a cost."""
    costs = [(row.cost[first], row.cost[second]) for row in rows]
    gaps = [difference(a, b) for a, b in costs if a is not None and b is not None]
    counts = sum(gap < 0 for gap in gaps), gaps.count(0), sum(gap > 0 for gap in gaps)
    interval = None
    if len(gaps) < 2:
        t_test = wilcoxon = Finding(remark="No test: it needs two instances that both have solved.")
    elif not any(gaps):
        t_test = wilcoxon = Finding(remark="No test: the costs are equal on every instance.")
    else:
        (t_test, interval), wilcoxon = _t_test(gaps), _wilcoxon(gaps)
    mean = fmean(gaps) if gaps else None
    return Comparison(first, second, *counts, mean, interval, t_test, wilcoxon)


def _t_test(gaps: list[float]) -> tuple[Finding, tuple[float, float] | None]:
    from scipy import stats  # slow to import

    if not difference(max(gaps), min(gaps)):
        remark = "No test: the difference is the same on every instance, so it has no spread."
        return Finding(remark=remark), None
    test = stats.ttest_1samp(gaps, 0)
    low, high = test.confidence_interval(1 - LEVEL)
    finding = Finding(float(test.statistic), float(test.pvalue), _reading(test.pvalue))
    return finding, (float(low), float(high))


def _wilcoxon(gaps: list[float]) -> Finding:
    from scipy import stats

    # Rounded, so that differences which are equal but for rounding share a rank.
    unequal = [float(f"{gap:.9g}") for gap in gaps if gap]
    test = stats.wilcoxon(unequal)
    remark = _reading(test.pvalue)
    if len(unequal) < FEWEST_FOR_WILCOXON:
        remark = (
            f"Too few to tell: it cannot reach 5% until {FEWEST_FOR_WILCOXON} instances differ."
        )
    return Finding(float(test.statistic), float(test.pvalue), remark)


def _reading(p: float) -> str:
    return f"The difference is {'' if p < LEVEL else 'not '}significant at the 5% level."
