"""A long list: searching it, and showing it a page at a time."""

import math

import streamlit as st

ROWS_A_PAGE = 7  # they fit a 768-pixel screen


def rows_before(count: int, key: str) -> int:
    """Draws the choice of a page, if there are several."""
    pages = math.ceil(count / ROWS_A_PAGE)
    return (min(st.pagination(pages, key=key), pages) - 1) * ROWS_A_PAGE if pages > 1 else 0


def search_box(placeholder: str, key: str) -> str:
    return st.text_input(
        "Search",
        placeholder=placeholder,
        icon=":material/search:",
        label_visibility="collapsed",
        key=key,
        width=320,
    ).strip()
