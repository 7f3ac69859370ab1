"""New orders for `mmirp replan`: what each day would cost, and the days that are promised."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from mmirp_app.cli.flags import error_text, flag
from mmirp_app.cli.terminal import say
from mmirp_core import (
    Advanced,
    InputError,
    Instance,
    NewOrder,
    NoPlanError,
    add_orders,
    quote_order,
    read_orders,
)
from mmirp_core.io.answers import Setting, Voice
from mmirp_core.io.labels import money
from mmirp_core.model.errors import bullet_list
from mmirp_core.model.periods import period_span

MOST_QUOTED = 3
OrderSheet = Annotated[
    Path | None, typer.Option(metavar="SHEET", help="New will-call orders, to plan with the rest.")
]
Promises = Annotated[
    list[str] | None,
    typer.Option(metavar="CUSTOMER@N", help="Bring its new order in the new plan's Nth period."),
]


def load_orders(
    sheet: Path | None, promises: list[str], instance: Instance, notes: list[str], **answers: Any
) -> list[NewOrder]:
    try:
        orders = read_orders(sheet, instance, notes=notes, **answers) if sheet else []
    except InputError as error:
        raise InputError(error_text(error, Voice("give ", _own_flag))) from None
    for text in promises:
        name, _, number = text.rpartition("@")
        day = int(number) if number.isdecimal() else 0
        open_then = (o for o in orders if o.customer == name and (o.first or 1) <= day <= o.by)
        if (order := next(open_then, None)) is None:
            raise InputError(f"--promise {text}: --orders has no order that may come to it then")
        orders[orders.index(order)] = replace(order, first=day, by=day)
    return orders


def say_quotes(moved: Advanced, orders: list[NewOrder], workers: int | None) -> None:
    """Of the first few that have a choice of days, each beside the other customers' orders."""
    instance = moved.instance
    free = [each for each in orders if (each.first or 1) < min(each.by, instance.periods)]
    for order in free[:MOST_QUOTED]:
        beside = (o for o in orders if o.customer != order.customer or o.by < order.by)
        others = add_orders(instance, beside)
        try:
            quotes = quote_order(others, moved.plan, order, workers=workers)
        except NoPlanError:
            return  # the search that follows says why
        lines = [
            f"{period_span(instance, each.period - 1)}: "
            + (
                each.obstacle
                if each.cost is None
                else f'{money(each.cost, instance)} (--promise "{order.customer}@{each.period}")'
            )
            for each in quotes
        ]
        if lines:
            say(bullet_list(f"What the order of {order.customer} adds to the cost", lines))


def _own_flag(setting: Setting) -> str:
    """Of `convert`'s options, these are `replan`'s too."""
    return flag(setting) * (setting.option in ("decimal", "date_order", "encoding"))
