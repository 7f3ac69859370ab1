"""The editor's columns, settings and choices in words. Files keep the fields' own names."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mmirp_core import InputError, Instance
from mmirp_core.io.answers import Question, Voice
from mmirp_core.io.decoding import CODE_PAGES
from mmirp_core.io.sheets.layout import COORDINATES, INFO, title_of
from mmirp_core.io.sheets.values.kinds import meaning
from mmirp_core.model.amounts import distance_name
from mmirp_core.model.errors import Fault
from mmirp_core.model.miles import names_miles

CHOICES = {
    "distance": {
        "euclidean": "on a grid",
        "euclidean_rounded": "on a grid, rounded",
        "great_circle": "on the globe",
        "matrix": "from the table",
    },
    "storage_rule": {"end_of_period": "at the period's end", "on_delivery": "on delivery"},
}
_MEANINGS = {
    "distance": "Type: on a grid (straight, from x and y); on a grid, rounded; on the globe "
    "(straight, from latitude and longitude); or from the table.",
    "storage_rule": "When stock must fit the storage. Type: on delivery, or at the period's end.",
    "weekly_pattern": INFO["weekly_pattern"].help,  # its example is what has to be typed
}
# The answers whose box on Import is not plain to see.
_BOXES = {
    "rate_periods": 'set "Divide demand over" to {}',
    "hidden": 'choose "Leave them out"',
    "storage_rule": 'choose "After demand"',
    "past": 'choose "Demand to plan for"',
}
_WORDS = {name: info.label.lower() for name, info in INFO.items()} | {
    choice: words for each in CHOICES.values() for choice, words in each.items()
}
_ANSWERS = CODE_PAGES | {
    "point": "Decimal point",
    "comma": "Decimal comma",
    "dmy": "Day first",
    "mdy": "Month first",
    "nothing": "Nothing",
    "us": "US",
    "imperial": "Imperial",
    "empty": "Empty",
    "add": "Add them up",
    "keep": "Keep both",
    "unlimited": "Unlimited",
    "limited": "Limited",
    "refilled": "Refilled",
    "weekly": "Every week",
    "once": "Once",
    "typical": "Guess their use",
    "none": "No demand",
    "same": "No conversion",
}


def column_title(name: str, instance: Instance | None = None) -> str:
    """With an instance, the unit follows."""
    label, unit = title_of(name), _unit(name, instance) if instance and name in INFO else ""
    return f"{label} ({unit})" if unit else label


def field_help(name: str) -> str | None:
    text = meaning(name)
    return _MEANINGS.get(name) or (text and re.sub(r"\w+_\w+", _in_words, text))


def setting_row(row: list[str]) -> list[str]:
    """A row of a draft's settings, as it is shown."""
    known_as, name, value, *_ = row
    shown = CHOICES.get(name, {}).get(value, value)
    return [known_as, column_title(name), shown, field_help(name) or ""]


def typed_setting(row: list[str]) -> list[str]:
    known_as, name, value, *rest = row
    choices = {words: choice for choice, words in CHOICES.get(name, {}).items()}
    return [known_as, name, choices.get(value.strip().lower(), value), *rest]


def with_titles(error: InputError, periods: Sequence[str] = ()) -> InputError:
    """The faults of a draft, with its days and a setting's choices as the editor spells them."""
    days = {str(n): name for n, name in enumerate(periods, 1)}
    return InputError(_with_titles(fault, days) for fault in error.faults)


def answer_title(answer: str) -> str:
    return _ANSWERS.get(answer, answer)


def fault_text(message: Fault | str) -> str:
    """A fault or a note, for a page. It has boxes for a question's choices."""
    if isinstance(message, Question):
        message = replace(message, choices=())
    return Voice("", lambda setting: _BOXES.get(setting.option, "").format(setting.answer)).say(
        message
    )


def _with_titles(fault: Fault, days: dict[str, str]) -> Fault:
    where, problem, field = fault.where, fault.problem, str(fault.path[-1]) if fault.path else ""
    setting = "distance" if field in (*COORDINATES, "distance_matrix") else field
    for choice, words in CHOICES.get(setting, {}).items():
        problem = re.sub(rf"\b{choice}\b", words, problem)
    if not where.startswith(('table "distances"', 'table "durations"')):  # whose columns are sites
        where = re.sub(r'(?<=column ")\d+(?="$)', lambda n: days.get(n[0], n[0]), where)
    return replace(fault, where=where, problem=problem)


def _in_words(name: re.Match[str]) -> str:
    return _WORDS.get(name[0], name[0])


def _unit(name: str, instance: Instance) -> str:
    own = {instance.unit_of(product) for product in instance.products}
    far, currency = distance_name(instance), instance.currency
    one = "mile" if names_miles(far) else far
    units: dict[str, str] = {
        "units": own.pop() if len(own) == 1 else "",
        "weight": instance.weight_unit,
        "volume": instance.volume_unit,
        "money": currency,
        "money/period": currency,
        "money/hour": currency,
        "money/unit": currency,
        "distance": far * (name not in COORDINATES),
        "money/distance": currency and far and f"{currency}/{one}",
        "co2/distance": instance.co2_unit and instance.co2_unit + f"/{one}" * bool(far),
        "speed": "mph" if one == "mile" else far and f"{far}/h",
    }
    return units.get(INFO[name].unit, "")
