"""Answers as people give them, to `read_instance` or to `mmirp convert`."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

from mmirp_core.io.answers import AS_AT_START, Answers, Question
from mmirp_core.io.sheets.values import dates
from mmirp_core.model import schema
from mmirp_core.model.errors import InputError
from mmirp_core.model.wording import quoted

_NUMBER = r"-?\d+(?:\.\d+)?"
_COSTS = {"trip_cost": "fixed_cost", "cost_per_distance": "cost_per_distance"}


def answers_from(keywords: Mapping[str, Any]) -> Answers:
    """The fields of `Answers`, and the costs of its `vehicles`. None is no answer."""
    given = {option: answer for option, answer in keywords.items() if answer is not None}
    costs = {field: given.pop(option) for option, field in _COSTS.items() if option in given}
    groups = given.get("vehicles", ())
    given["vehicles"] = _fleet(groups if isinstance(groups, list | tuple) else [groups], costs)
    if isinstance(text := given.get("first_day"), str):
        given["first_day"] = _day(text, given.get("date_order"))
    if isinstance(text := given.get("supplier"), str):
        position = re.fullmatch(f"({_NUMBER}), ?({_NUMBER})", text)
        given["supplier"] = (float(position[1]), float(position[2])) if position else text
    if isinstance(text := given.get("closing_cover"), str) and text != AS_AT_START:
        if not re.fullmatch(_NUMBER, text):
            ways = ("N", "periods, such as 3"), (AS_AT_START, "as much as at the start")
            raise _refusal("closing_cover", f"{quoted(text)} is no closing cover", *ways)
        given["closing_cover"] = float(text)
    if isinstance(text := given.get("storage_rule"), str):
        given["storage_rule"] = text.replace("-", "_")
    if isinstance(values := given.get("leave_out"), Mapping):
        given["leave_out"] = {name: [v] if isinstance(v, str) else v for name, v in values.items()}
    return schema.build(Answers, given, {}, [])


def _day(text: str, order: str | None) -> date:
    days = {day for each, day in dates.possible_dates(text).items() if order in (None, each)}
    if len(days) != 1 or min(days).year == dates.NO_YEAR:
        problem = f"{quoted(text)} is not one clear date"
        raise _refusal("first_day", problem, ("DATE", "such as 2027-03-01"))
    return min(days)


def _fleet(groups: Any, costs: dict[str, object]) -> list[dict[str, object]]:
    """A group is a text such as 3x1200, or one vehicle in its JSON form."""
    way = "COUNTxCAPACITY", "such as 3x1200"
    if costs and not groups:
        raise _refusal("vehicles", "the costs of a trip are for vehicles that you name", way)
    fleet: list[Mapping[str, object]] = []
    for group in groups:
        if isinstance(group, Mapping):
            fleet.append(group)
        elif match := re.fullmatch(rf"([1-9]\d{{0,3}})[xX×]({_NUMBER})", str(group)):
            fleet += [{"capacity": float(match[2])}] * int(match[1])
        else:
            raise _refusal("vehicles", f"{quoted(group)} is no group of vehicles", way)
    return [{"id": f"V{k}", **costs, **vehicle} for k, vehicle in enumerate(fleet, 1)]


def _refusal(option: str, problem: str, *choices: tuple[str, str]) -> InputError:
    return InputError([Question(problem, option=option, choices=choices)])
