"""A table as Streamlit takes it: a frame for a grid, or HTML."""

from html import escape

import pandas as pd

from mmirp_core import Instance
from mmirp_core.io.exports.rows import Rows
from mmirp_core.io.labels import quantity, with_unit

_CUSTOMERS = "Customer", "Lowest stock"  # the titles of a first column that names them


def as_frame(rows: Rows, instance: Instance | None = None) -> pd.DataFrame:
    return pd.DataFrame(rows[1:], columns=[with_unit(h, instance) for h in rows[0]])


def as_html(rows: Rows, instance: Instance | None = None) -> str:
    titles, *body = rows
    numeric = [any(isinstance(row[c], int | float) for row in body) for c in range(len(titles))]

    def line(cells: list[str], tag: str) -> str:
        opened = (f'<{tag} class="number">' if each else f"<{tag}>" for each in numeric)
        filled = (f"{a}{escape(text)}</{tag}>" for a, text in zip(opened, cells, strict=True))
        named = tag == "td" and titles[0] in _CUSTOMERS
        customer = f' data-customer="{escape(cells[0])}"' * named  # so that a click selects it
        return f"<tr{customer}>{''.join(filled)}</tr>"

    head = line([with_unit(title, instance) for title in titles], "th")
    return f"<table>{head}{''.join(line([*map(_text, row)], 'td') for row in body)}</table>"


def _text(cell: object) -> str:
    return "–" if cell is None else quantity(cell) if isinstance(cell, int | float) else str(cell)
