"""Small pieces that several pages use."""

import html
import mimetypes
import re
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any, cast

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from mmirp_app.charts.live.curves import Option
from mmirp_app.present.instance_tables import part_tables
from mmirp_app.present.tables import as_html
from mmirp_app.ui.common.selection import CUSTOMER, marked, selecting
from mmirp_app.ui.common.state import Loaded
from mmirp_core import Instance
from mmirp_core.io.exports.rows import Rows
from mmirp_core.io.labels import is_money
from mmirp_core.model.arrays import Floats
from mmirp_core.model.periods import period_titles
from mmirp_core.plotting.geometry import INFERRED_NOTE
from mmirp_core.plotting.heatmap import customers_figure, of_product

# They are listed, as `client.disableDataExport` takes the camera from Plotly's own toolbar.
_SAVE, _ZOOM = ["toImage"], ["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]
MOST_PANELS, MOST_SITES_DRAWN = 16, 4000
# Streamlit's "plain" shows 1000 as 999.9999999999999, and "localized" may show it as 1.000.
GRID_NUMBER = "%,.12g"


def plot(figure: go.Figure, key: str, toolbar: bool = True) -> None:
    """Every Plotly chart. Even without `toolbar`, it saves as a picture named after its title."""
    picture = {"filename": file_stem(html.unescape(figure.layout.title.text)), "scale": 2}
    config = {
        "modeBarButtons": [_SAVE, _ZOOM] if toolbar else [_SAVE],
        "toImageButtonOptions": picture | {"width": None, "height": None},  # as on the page
    }
    st.plotly_chart(marked(figure), key=key, config=config)


def live_chart(
    option: Option, key: str, height: int, busy: bool = False, selectable: bool = False
) -> int | None:
    """Every ECharts chart. SVG stays sharp when zoomed, but is slow with thousands of marks.

    One that is `selectable` returns the place of the mark that was clicked.
    """
    dark = st.context.theme.type == "dark"  # a saved SVG has no background for its pale text
    picture = {
        "title": "Save as a picture",
        "name": file_stem(option["title"][0]["text"]),
        "pixelRatio": 2,
        "backgroundColor": st.get_option(f"theme.{'dark' if dark else 'light'}.backgroundColor"),
    }
    toolbox = {"top": 0, "right": 4, "padding": 2, "itemSize": 13}
    draw = partial(
        st.echarts_chart,
        option | {"toolbox": toolbox | {"feature": {"saveAsImage": picture}}},
        height=height,
        key=key,
        renderer="canvas" if busy or dark else "svg",
    )
    if not selectable:
        draw()
        return None
    chosen = cast(Any, draw(on_select="rerun")).selection.selected
    return int(chosen[0]["data_indices"][0]) if chosen else None


def heading(text: str, help: str | None = None) -> None:
    st.subheader(text, anchor=False, help=help)


def layout_note(loaded: Loaded) -> None:
    if loaded.sites.kind == "inferred":
        st.caption(INFERRED_NOTE)


def period_window(loaded: Loaded, key: str, most: int = MOST_PANELS) -> range:
    """All periods if they fit side by side, else the group that the user picks."""
    titles = period_titles(loaded.instance)
    size = max(2, min(most, MOST_SITES_DRAWN // len(loaded.sites.x)))
    windows = [range(t, min(t + size, len(titles))) for t in range(0, len(titles), size)]
    if len(windows) == 1:
        return windows[0]
    return st.selectbox(
        "Periods shown",
        windows,
        format_func=lambda window: " to ".join(titles[t] for t in sorted({window[0], window[-1]})),
        key=f"{key}_{loaded.id}",
        width=260,
    )


def chosen_product(loaded: Loaded, key: str) -> str | None:
    """None stands for all."""
    products = loaded.instance.products
    p = st.selectbox(
        "Product",
        range(-1, len(products)),
        format_func=lambda p: "All products" if p < 0 else products[p].id,
        key=f"{key}_{loaded.id}",
        width=260,
    )
    return None if p < 0 else products[p].id


def by_product(loaded: Loaded, units: Floats, key: str) -> tuple[Floats, str]:
    """From shape N, T, P to N, T and its unit, for the product or total that the user picks."""
    return of_product(loaded.instance, units, chosen_product(loaded, key))


def file_stem(name: str) -> str:
    return re.sub(r"[^\w.-]+", "-", name).strip("-.")[-80:] or "instance"


def download(
    label: str, content: Callable[[], bytes], name: str, suffix: str = ".xlsx", **look: Any
) -> None:
    """`content` is called only on a click."""
    file, look = file_stem(name) + suffix, {"icon": ":material/download:"} | look
    st.download_button(
        label, content, file, mimetypes.guess_type(file)[0], on_click="ignore", **look
    )


def customer_heatmap(
    loaded: Loaded, values: Floats, unit: str | None, key: str, top: float | None = None
) -> None:
    plot(customers_figure(loaded.instance, values, unit, top), key)


def table(rows: pd.DataFrame, when_empty: str = "") -> None:
    if rows.empty:
        st.info(when_empty)
    else:
        # The grid's own format suits small numbers, but does not separate thousands.
        sizes = rows.select_dtypes("number").abs().max()
        large = list(sizes.index[sizes >= 1000])
        rows = rows.round(dict.fromkeys(large, 3))
        formats = dict.fromkeys(large, st.column_config.NumberColumn(format=GRID_NUMBER))
        for name, each in rows.select_dtypes("float").items():
            if is_money(name) and each.round(2).equals(each):
                formats[name] = st.column_config.NumberColumn(format="%,.2f")
        st.dataframe(
            rows, hide_index=True, placeholder="–", column_config=formats, **selecting(rows)
        )


def show_part(instance: Instance, part: str) -> None:
    for rows in part_tables(instance, part):
        table(rows.rename(columns={"Name": CUSTOMER}) if part == "customers" else rows)


def small_table(rows: Rows, instance: Instance | None = None) -> None:
    """As plain HTML, which a browser draws far sooner than a grid. Nothing if it has no rows."""
    if len(rows) > 1:
        st.html(f'<div class="small-table">{as_html(rows, instance)}</div>')


def lazy_tabs(views: Mapping[str, Callable[[], None]], key: str) -> None:
    """Only the open tab is computed."""
    for tab, show in zip(
        st.tabs(list(views), key=key, on_change="rerun"), views.values(), strict=True
    ):
        if tab.open:
            with tab:
                show()


def address_choice(
    name: str, known: Collection[str], label: Callable[[str], str], usual: str | None, width: int
) -> str | None:
    """A choice among stored work, which the address keeps under `name`. None if there is none."""
    if not known:
        return None
    wanted = st.query_params.get(name)
    st.session_state[name] = wanted if wanted in known else usual or next(iter(known))
    return st.selectbox(
        name.capitalize(),
        list(known),
        format_func=label,
        key=name,
        on_change=lambda: st.query_params.update({name: st.session_state[name]}),
        label_visibility="collapsed",
        width=width,
    )
