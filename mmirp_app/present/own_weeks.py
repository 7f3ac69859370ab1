"""The firm's own weeks as rows."""

from collections.abc import Sequence

from mmirp_core import Instance
from mmirp_core.io.exports.rows import Rows, rows_of
from mmirp_core.io.labels import priced_by
from mmirp_core.planning.own_weeks import Day, Tally, by_week


def week_rows(days: Sequence[Day], instance: Instance) -> Rows:
    weeks, whole = by_week(days), Tally.of(days)
    count, units = priced_by(whole.unit_cost or 0, instance)
    currency = f" ({instance.currency})" * bool(instance.currency)

    def row(title: str, periods: int, week: Tally) -> dict[str, str | float | None]:
        return {
            "Week": title,
            "Days" if (instance.calendar.step or instance.period_days) == 1 else "Periods": periods,
            "Cost": week.cost,
            f"Cost of {units}{currency}": week.unit_cost and count * week.unit_cost,
            "Mean drop (weight)": week.mean_drop,
            "Run-outs": week.run_outs,
            "Planned (weight)": week.planned,
            "Delivered (weight)": week.delivered,
            "Stops planned": week.planned_stops,
            "Stops made": week.stops,
        }

    return rows_of(row(*each) for each in weeks + [("In all", len(days), whole)] * (len(weeks) > 1))


def difference_rows(days: Sequence[Day]) -> Rows:
    rows: Rows = [["Period", "Customer", "Product", "Planned (units)", "Delivered (units)"]]
    return rows + [[day.title, *vars(each).values()] for day in days for each in day.differences]
