"""What Import and Edit ask about stock: the end of the plan, a reserve and a least delivery."""

from typing import Any

import streamlit as st

from mmirp_core.io.answers import AS_AT_START, Answers
from mmirp_core.model.limits import LARGEST_NUMBER

_ENDINGS = {
    "cover": "Some periods of cover",
    AS_AT_START: "As much as at the start",
    "nothing": "No set amount",
}


def stock_questions(stated: bool | None, proposed: Answers | None, token: str) -> Answers:
    """With no proposal the boxes start empty, and one left so changes nothing.

    `stated` is whether the firm goes on, as the data stands.
    """
    usual = proposed or Answers()
    goes_on = st.toggle(
        "The firm goes on after the last period",
        bool(stated if usual.goes_on is None else usual.goes_on),
        help="Tanks are then kept filled, as that costs least over a season. Otherwise a plan "
        "brings only what its own periods need.",
        key=f"goes_on_{stated}_{token}",
        persist_state="session" if proposed else None,  # on Edit it follows the draft
    )
    switched = None if goes_on == bool(stated) else goes_on
    if stated is None and not (goes_on or proposed):
        hint = "Next day takes a firm to go on, unless it is told otherwise."
        if st.checkbox("Keep it off on Next day too", help=hint, key=f"stays_off_{token}"):
            switched = False

    def number(label: str, value: Any, hint: str) -> float | None:
        return st.number_input(
            label,
            0.0,
            float(LARGEST_NUMBER),
            None if value is None else float(value),
            step=1.0,
            format="%g",
            help=hint,
            placeholder="None" if proposed else "As it is",
            key=f"{label}_{value}_{token}",
            persist_state="session",
            width=200,
        )

    periods = None if usual.closing_cover == AS_AT_START else usual.closing_cover
    first = None if proposed is None else 0 if periods else 1 if usual.closing_cover else 2
    with st.container(horizontal=True):
        ending = st.selectbox(
            "What must be left at the end",
            _ENDINGS,
            first,
            format_func=_ENDINGS.__getitem__,
            help="A strict rule, which a firm that goes on seldom needs. No site is asked for "
            "more than its tank allows.",
            placeholder="As it is",
            key=f"ending_{first}_{token}",
            persist_state="session",
            width=240,
        )
        cover: float | str | None = 0 if ending == "nothing" else ending
        if ending == "cover":
            hint = "Stock for so many periods of each site's mean demand."
            cover = number("Periods of cover", periods or 1, hint)
        hint = "Stock never falls below so many periods of mean demand."
        reserve = number("Reserve (periods)", usual.reserve, hint)
        hint = "No visit brings less, in the units of the vehicles' capacity."
        least = number("Least delivery", usual.min_delivery, hint)
    return Answers(goes_on=switched, closing_cover=cover, reserve=reserve, min_delivery=least)
