"""Refusals and their causes.

Streamlit reads Markdown in labels, alerts and captions. So users' text goes only to `st.text`,
a select box's options, a table or a chart.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import streamlit as st

from mmirp_app.present.field_words import fault_text
from mmirp_app.server.classroom import without_paths
from mmirp_core import InputError, MmirpError
from mmirp_core.io.answers import Routine
from mmirp_core.io.labels import counted
from mmirp_core.model.errors import MOST_LISTED

UNSCROLLED_FAULTS, UNSCROLLED_REMARKS = 6, 15


def problem(headline: str, lines: Sequence[str]) -> None:
    """`headline` is our own text; `lines` may hold the user's."""
    with st.container(gap="xsmall"):
        st.error(headline, icon=":material/error:")
        _bullets(lines)


def remarks(lines: Sequence[str]) -> None:
    if lines:
        with st.container(gap="xsmall"):
            st.warning(f"{counted(len(lines), 'thing')} to check.", icon=":material/warning:")
            _bullets(sorted(lines, key=lambda line: isinstance(line, Routine)), UNSCROLLED_REMARKS)


def _bullets(lines: Sequence[str], unscrolled: int = UNSCROLLED_FAULTS) -> None:
    shown = [f"• {without_paths(fault_text(line))}" for line in lines[:MOST_LISTED]]
    if len(lines) > MOST_LISTED:
        shown.append(f"• and {len(lines) - MOST_LISTED:,} more")
    if shown:
        height = 34 * unscrolled if len(shown) > unscrolled else None
        st.container(border=True, height=height or "content").text("\n".join(shown))


@contextmanager
def refusals(headline: str) -> Iterator[None]:
    """Show what the library refuses inside the block, and carry on with the page."""
    try:
        yield
    except InputError as error:
        faults = [fault_text(fault) for fault in error.faults]
        problem(f"{headline}: {counted(len(faults), 'fault')}.", faults)
    except MmirpError as error:
        problem(f"{headline}.", [str(error)])
