"""Import choices of version 1, which held the page's boxes under their keys, as a mapping."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import StrictBool, StrictFloat, StrictInt, StrictStr

from mmirp_core.io.sheets.layout import IGNORE, SERIES
from mmirp_core.model import schema
from mmirp_core.model.limits import LARGEST_NUMBER, MOST

_OPTIONS = {
    **{name: name for name in ("decimal", "date_order", "repeats", "depot_stock", "hidden")},
    "storage_rule": "storage_rule",
    "Periods ahead": "periods",
    "Periods to plan": "periods",
    "Divide demand over": "rate_periods",
    "Average speed (km/h)": "speed",
    "Average speed (distance an hour)": "speed",
}
_MINUTES = {
    "Unloading time (minutes a stop)": "service_hours",
    "Reloading time (minutes between trips)": "reload_hours",
}
_COSTS = {"Cost per trip": "fixed_cost", "Cost per distance": "cost_per_distance"}
_TABLE = r"<table (\d\d?\d?)>_\d+"


@dataclass(frozen=True)
class _Version1:
    file_name: str
    answers: dict[str, StrictBool | StrictInt | StrictFloat | StrictStr | None]
    closing_cover: float | None = None
    reserve: float | None = None
    min_delivery: float | None = None


class _Card(NamedTuple):
    sheet: str
    heading: str
    earlier: str  # how many columns before it have that heading
    proposed: str
    field: Any


def as_mapping(body: dict[str, Any]) -> dict[str, Any]:
    """Its sheets had no names, so they are named by their place."""
    old = schema.build(_Version1, body, {}, [])
    boxes: dict[str, Any] = {k.removesuffix("_<upload>"): v for k, v in old.answers.items()}
    answers = {option: boxes[box] for box, option in _OPTIONS.items() if box in boxes}
    if boxes.get("Average speed (km/h)"):  # even where the costs are by the mile
        answers["distance_unit"] = "km"
    for box, option in _MINUTES.items():
        if box in boxes:
            answers[option] = boxes[box] / 60 if _is_number(boxes[box]) else None
    for (usual,), past in _matching(boxes, "past_(.*)"):
        answers |= {"past": past} if past != usual else {}
    answers["units"] = {name: str(unit) for (name,), unit in _matching(boxes, "units(.+)") if unit}
    places = [[boxes.get(axis) for axis in pair] for pair in (("Latitude", "Longitude"), "XY")]
    if supplier := boxes.get("supplier") or next((at for at in places if None not in at), None):
        answers["supplier"] = supplier
    if boxes.get("Capacity") and _is_number(count := boxes.get("How many", 2)):
        costs = {field: boxes[box] for box, field in _COSTS.items() if box in boxes}
        ids = (f"V{k + 1}" for k in range(int(min(count, MOST["vehicles"]))))
        answers["vehicles"] = [{"id": id, "capacity": boxes["Capacity"], **costs} for id in ids]
    places_named = [int(n) for (n,), _ in _matching(boxes, rf"\w+_{_TABLE}.*")]
    return {
        "file_name": old.file_name,
        "sheets": [f"<sheet {n}>" for n in range(1, max(places_named, default=0) + 1)],
        "answers": answers | _stock(boxes, body) | _tables(boxes),
    }


def _stock(boxes: dict[str, Any], proposed: dict[str, Any]) -> dict[str, Any]:
    """A box's key ends with what was proposed in it."""

    def typed(box: str, usual: Any) -> Any:
        return boxes.get(f"{box}_{usual}", usual)

    cover = proposed.get("closing_cover")
    ending = boxes.get("ending_0", "cover") if cover else boxes.get("ending_2", "nothing")
    ways = {"cover": typed("Periods of cover", cover or 1), "nothing": 0}
    return {
        "closing_cover": ways.get(ending, ending),
        "reserve": typed("Reserve (periods)", proposed.get("reserve")),
        "min_delivery": typed("Least delivery", proposed.get("min_delivery")),
    }


def _tables(boxes: dict[str, Any]) -> dict[str, Any]:
    roles = {n: (usual, role) for (n, usual), role in _matching(boxes, rf"role_{_TABLE}_(\w+)")}
    found = _matching(boxes, rf"field_{_TABLE}_([a-z]+)_(.*)_(\d\d?\d?)_(\w+)")
    cards = [
        _Card(f"<sheet {n}>", heading, earlier, proposed, field)
        for (n, role, heading, earlier, proposed), field in found
        if n not in roles or roles[n][1] == role
    ]
    place = r'columns\w+ (<sheet \d+>), column [A-Z]+(?: \("(.*)"\))?'
    left_out = {(sheet, name or "") for (sheet, name), ticked in _matching(boxes, place) if ticked}
    # A choice takes the place of a guess, so a guess that stood beside one is now a choice too.
    picked = {(card.sheet, card.field) for card in cards if card.field != card.proposed}
    columns = {}
    for card in sorted(cards, key=lambda card: card.field != card.proposed):
        beside = card.field != IGNORE and (card.sheet, card.field) in picked
        if card.field != card.proposed or beside or card[:2] in left_out:
            periods = sum((each.sheet, each.proposed) == (card.sheet, SERIES) for each in cards)
            for_all = card.proposed == SERIES and periods == 1  # many shared one box
            name = SERIES if for_all else f"{card.heading}#{int(card.earlier) + 1}"
            columns[f"{card.sheet}!{name}"] = card.field
    headers = _matching(boxes, f"header_{_TABLE}")
    return {
        "sheets": {f"<sheet {n}>": role for n, (usual, role) in roles.items() if role != usual},
        "header_rows": {f"<sheet {n}>": row for (n,), row in headers if row},
        "columns": columns,
    }


def _matching(boxes: dict[str, Any], pattern: str) -> list[tuple[tuple[str, ...], Any]]:
    found = ((re.fullmatch(pattern, key, re.DOTALL), answer) for key, answer in boxes.items())
    return [(match.groups(), answer) for match, answer in found if match]


def _is_number(answer: object) -> bool:
    return isinstance(answer, int | float) and 0 <= answer <= LARGEST_NUMBER
