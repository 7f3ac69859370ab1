"""Chromosomes as small HTML tables with some cells lit. Every text is escaped here."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib import resources

import numpy as np

from mmirp_core import Evaluation, Instance
from mmirp_core.io.labels import quantity
from mmirp_core.model.arrays import Flags
from mmirp_core.model.periods import period_labels
from mmirp_core.plotting import style

_CSS = (resources.files(__package__) / "cards.css").read_text(encoding="utf-8")
ARROW = '<span class="sign">→</span>'
STYLE = f"<style>.cards {{ --visit: {style.ACCENT}; --faint: {style.NEUTRAL_FAINT} }}{_CSS}</style>"


def card(
    instance: Instance,
    chromosome: Flags,
    title: str,
    note: str = "",
    lit: Flags | None = None,
    colour: str = style.LIMIT,
    faded: bool = False,
) -> str:
    texts = np.where(chromosome, "1", "0").tolist()
    return (
        f'<figure class="{"faded" * faded}" style="--lit: {colour}"><b>{escape(title)}</b>'
        f"{_table(instance, chromosome, texts, lit)}"
        f"<figcaption>{escape(note)}</figcaption></figure>"
    )


def quantities_card(instance: Instance, evaluation: Evaluation, lit: Flags) -> str:
    """Each visit's weight, over its units of each product."""

    def text(units: Sequence[float]) -> str:
        weight = quantity(float(instance.arrays.weight @ units))
        return f"{weight}<small>{' · '.join(map(quantity, units))}</small>" if any(units) else ""

    texts = [[text(units) for units in row] for row in evaluation.delivered.tolist()]
    table = _table(instance, evaluation.visited, texts, lit)
    return f'<div class="cards wide" style="--lit: {style.LIMIT}">{table}</div>'


def group(title: str, cards: Iterable[str]) -> str:
    return f"<section><p>{escape(title)}</p><div>{''.join(cards)}</div></section>"


def sheet(parts: Iterable[str], large: bool = False) -> str:
    return f'<div class="cards{" large" * large}">{"".join(parts)}</div>'


def _table(instance: Instance, visits: Flags, cells: list[list[str]], lit: Flags | None) -> str:
    """`cells` are HTML."""
    lit = np.zeros_like(visits) if lit is None else lit
    top = "".join(f"<th>{escape(label)}</th>" for label in period_labels(instance))
    rows = [f"<tr><td></td>{top}</tr>"]
    for i, customer in enumerate(instance.customers):
        row = "".join(
            f'<td class="cell{" one" * bool(visits[i, t])}{" lit" * bool(lit[i, t])}">{text}</td>'
            for t, text in enumerate(cells[i])
        )
        rows.append(f"<tr><th>{escape(customer.id)}</th>{row}</tr>")
    return f"<table>{''.join(rows)}</table>"
