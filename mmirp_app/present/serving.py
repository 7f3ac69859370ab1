"""The frame of `cost_to_serve` in words and as a table."""

import pandas as pd

from mmirp_core import Instance
from mmirp_core.io.exports.rows import Rows
from mmirp_core.io.labels import money, priced_by
from mmirp_core.model.amounts import about

WEEKS_A_YEAR = 52
NOTICED = 0.01  # of a customer's cost: a smaller saving is within the estimate's error
HOW = (
    "Each stop pays for carrying its load: the part of the vehicle that it fills, there and back. "
    "The rest of the driving is shared by Shapley values, and a shift by its hours or its trips. "
    "Luck in who shared a trip is evened out among like customers. Standing costs go in "
    "proportion. The saving of a larger tank is an estimate: fewer stops, but more stock to hold."
)


def shown(instance: Instance, served: pd.DataFrame) -> pd.DataFrame:
    """By customer, under headings. Cost, unit cost and saving come first."""
    count, units = priced_by(served["unit_cost"].median(), instance)
    weeks, span = _span(served)
    columns = {
        f"Cost {served.attrs['per']}": served["cost"],
        f"Cost of {units}": count * served["unit_cost"],
        f"Tank +{served.attrs['larger']:g}% saves {span}": weeks * served["tank_saving"],
        "Delivered (weight)": served["quantity"],
    }
    others = ("visits", "carrying", "stopping", "stock", "standing")
    columns |= {name.capitalize(): served[name] for name in others}
    return pd.DataFrame(columns).set_index(served["customer"].rename("Customer"))


def rows(instance: Instance, served: pd.DataFrame) -> Rows:
    table = shown(instance, served).round(2).reset_index()
    return [list(table.columns), *table.astype(object).where(table.notna(), None).values.tolist()]


def answer(instance: Instance, served: pd.DataFrame) -> str:
    """Who costs most to serve, and whether a larger tank would pay."""
    dearest, best = served.iloc[0], served.loc[served["tank_saving"].idxmax()]
    weeks, span = _span(served)
    words = (
        f"{dearest['customer']} costs most to serve, about {_about(dearest['cost'], instance)} "
        f"{served.attrs['per']} against {_about(served['cost'].mean(), instance)} on average"
    )
    if served["unit_cost"].notna().any():
        by_unit = served["customer"][served["unit_cost"].idxmax()]
        words += f", and {by_unit} most for each unit" * (by_unit != dearest["customer"])
    words += f"; a tank {served.attrs['larger']:g}% larger would save "
    if best["tank_saving"] <= NOTICED * min(best["cost"], served["cost"].mean()):
        return f"{words}next to nothing at any customer."
    if best["customer"] != dearest["customer"]:
        own = f"about {_about(weeks * dearest['tank_saving'], instance)} {span}"
        words += own if dearest["tank_saving"] > NOTICED * dearest["cost"] else "next to nothing"
        words += f" at {dearest['customer']} and "
    most = _about(weeks * best["tank_saving"], instance)
    return (
        f"{words}most at {best['customer']}, where it pays if it costs under about {most} {span}."
    )


def whole(instance: Instance, served: pd.DataFrame) -> str:
    lines = [f"The parts add up to {money(served['cost'].sum(), instance)} {served.attrs['per']}."]
    if served.attrs["falls_short"]:
        lines.append("The fleet falls short, and keeping up would cost more.")
    if not instance.goes_on and served["tank_saving"].any():
        lines.append("Within one plan a tank's saving is rough, so check it as a scenario.")
    return " ".join(lines)


def _span(served: pd.DataFrame) -> tuple[int, str]:
    """A tank is paid for by the year."""
    return (WEEKS_A_YEAR, "a year") if served.attrs["per"] == "a week" else (1, served.attrs["per"])


def _about(value: float, instance: Instance) -> str:
    """To two digits."""
    return about(value, abs(value) / 10, instance)
