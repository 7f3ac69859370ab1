"""Stress tests, protections and backtests in words and rows, for pages, files and the terminal."""

import math

import numpy as np

from mmirp_core import Instance
from mmirp_core.cases.risk.backtest import AGAIN, FIXED, REFILL, Scorecard
from mmirp_core.cases.risk.protection import Protection, meaning
from mmirp_core.io.exports.plan_tables import unit_rows
from mmirp_core.io.exports.rows import Rows
from mmirp_core.io.exports.unit_formats import with_units
from mmirp_core.io.table_files import workbook_bytes
from mmirp_core.model.arrays import Floats, Ints
from mmirp_core.model.periods import period_labels, period_titles
from mmirp_core.model.wording import listed
from mmirp_core.planning.risk.buffers import DEFAULT_LEVEL
from mmirp_core.planning.risk.simulation import Exposure

REAL_RISK = round(1 - DEFAULT_LEVEL / 100, 9)  # in some period
MOST_NAMED = 5
LACK_OF_TIME = (
    "The stock ran short for lack of search time: in some periods the limit ended the search "
    "before its plan met the forecast. Allow more seconds a period"
)
POLICY_NAMES = {AGAIN: "Plan again each period", FIXED: "Fixed plan", REFILL: "Refill rule"}


def percent(share: Floats | float) -> str:
    """Rounding never turns a small risk into none."""
    if math.isnan(share := float(share)):
        return "–"
    return f"{min(max(share, 0.0001), 0.9999) if 0 < share < 1 else share:.2%}"


def riskiest_first(exposure: Exposure) -> Ints:
    return np.argsort(-exposure.risk.max(axis=1), kind="stable")


def at_risk(exposure: Exposure) -> Ints:
    """The riskiest first."""
    return riskiest_first(exposure)[: (exposure.risk.max(axis=1) > REAL_RISK).sum()]


def who_is_at_risk(instance: Instance, exposure: Exposure) -> str:
    if not len(found := at_risk(exposure)):
        return f"No customer's risk of running out passes {REAL_RISK:.0%} in any period."
    titles, risk = period_titles(instance), exposure.risk
    names = [
        f"{instance.customers[i].id} ({risk[i].max():.0%}, {titles[risk[i].argmax()]})"
        for i in found
    ]
    return f"Most likely to run out: {listed(names, MOST_NAMED)}."


def backtest_rows(comparison: Scorecard) -> Rows:
    means = {POLICY_NAMES[policy]: comparison.mean(policy) for policy in comparison.scores}
    return [["Way of planning", "Cost", "Fill rate (%)", "Stock-outs", "Sent back (weight)"]] + [
        [name, each.cost, 100 * each.fill_rate, each.stock_outs, each.returned]
        for name, each in means.items()
    ]


def backtest_verdict(comparison: Scorecard) -> str:
    again, fixed = comparison.mean(AGAIN), comparison.mean(FIXED)
    change = again.cost / fixed.cost - 1 if fixed.cost else math.nan
    price = f", and costs {abs(change):.0%} {'more' if change > 0 else 'less'}"
    return (
        f"Planning again has {round(again.stock_outs, 1):,g} stock-outs to the fixed plan's "
        f"{round(fixed.stock_outs, 1):,g}{'' if math.isnan(change) else price}"
    )


def lack_of_time(comparison: Scorecard) -> str:
    """Empty unless somebody ran out where a search had too little time."""
    scores = (each for by_path in comparison.scores.values() for each in by_path)
    return LACK_OF_TIME if any(each.hurried and each.stock_outs for each in scores) else ""


def added_weight(instance: Instance, protection: Protection) -> Floats:
    return protection.buffers(instance).added_weight(instance.arrays)


def miss_lines(instance: Instance, protection: Protection) -> list[str]:
    risk, index = protection.after.risk.max(axis=1), instance.arrays.customer_index
    return [
        *protection.causes,
        *(
            f"{miss.customer} reaches {percent(1 - risk[index[miss.customer]])}. {miss.reason}"
            for miss in protection.misses
        ),
    ]


def customer_rows(
    instance: Instance, exposure: Exposure, protection: Protection | None = None
) -> Rows:
    """The customers most at risk come first."""
    labels, risk = period_labels(instance), exposure.risk
    columns = {
        "Customer": [customer.id for customer in instance.customers],
        "Fill rate (%)": _cells(100 * exposure.fill_rate(axis=1)),
        "Highest risk (%)": _cells(100 * risk.max(axis=1)),
        "In period": [labels[row.argmax()] if row.any() else None for row in risk],
        "Ever runs out (%)": _cells(100 * exposure.ever),
        "Lost (weight)": _cells(exposure.lost.sum(axis=1)),
        "Sent back (weight)": _cells(exposure.returned.sum(axis=1)),
    }
    if protection:
        columns["Most buffer added (weight)"] = _cells(added_weight(instance, protection))
    lines = [list(line) for line in zip(*columns.values(), strict=True)]
    return [list(columns), *(lines[i] for i in riskiest_first(exposure))]


def period_rows(instance: Instance, exposure: Exposure) -> Rows:
    fill, risk = (_cells(100 * each(axis=0)) for each in (exposure.fill_rate, exposure.mean_risk))
    lines = zip(period_labels(instance), fill, risk, strict=True)
    return [["Period", "Fill rate (%)", "Risk of running out (%)"], *map(list, lines)]


def risk_workbook(instance: Instance, exposure: Exposure, protection: Protection | None) -> bytes:
    asked = exposure.uncertainty
    about: Rows = [["Stress test of", instance.title], ["Method", asked.worded()]]
    about += [["Trials", asked.paths], ["Random draw", asked.seed]]
    about += unit_rows(instance)
    sheets = {"About": about, **_sheets(instance, exposure, None)}
    if protection:
        about += [["Level", meaning(protection.level)], ["Result", protection.verdict()]]
        about += [["Why not", line] for line in miss_lines(instance, protection)]
        protected = _sheets(instance, protection.after, protection)
        sheets |= {f"{name}, buffered": rows for name, rows in protected.items()}
        sheets["Safety stock"] = _safety_stock_rows(instance, protection)
    return workbook_bytes(with_units(instance, sheets))


def _safety_stock_rows(instance: Instance, protection: Protection) -> Rows:
    stock = protection.buffers(instance).stock
    return [["Customer", "Product", *(f"{title} (units)" for title in period_titles(instance))]] + [
        [customer.id, product.id, *_cells(stock[i, :, p], 6)]
        for i, customer in enumerate(instance.customers)
        for p, product in enumerate(instance.products)
        if stock[i, :, p].any()
    ]


def _sheets(instance: Instance, exposure: Exposure, buffers: Protection | None) -> dict[str, Rows]:
    titles = period_titles(instance)
    return {
        "Customers": customer_rows(instance, exposure, buffers),
        "Periods": period_rows(instance, exposure),
        "Risk (%)": _by_customer(instance, titles, 100 * exposure.risk),
        "Fill rate (%)": _by_customer(instance, titles, 100 * exposure.fill_rate(axis=())),
    }


def _by_customer(instance: Instance, heading: list[str], values: Floats) -> Rows:
    rows = zip(instance.customers, values, strict=True)
    return [["Customer", *heading], *([each.id, *_cells(row)] for each, row in rows)]


def _cells(values: Floats, places: int = 2) -> list[object]:
    return [None if math.isnan(value) else round(value, places) for value in values.tolist()]
