"""The two JSON formats as text."""

import json
from collections import Counter
from dataclasses import asdict
from typing import Any

from mmirp_core.io.answers import with_remedies
from mmirp_core.io.decoding import decode
from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.given_up import given_up
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.model.wording import quoted


def parse_json(
    content: bytes, name: str, encoding: str | None = None, notes: list[str] | None = None
) -> Any:
    """A caller that keeps no `notes` has no way to ask for an encoding either."""
    try:
        text = decode(content, name, encoding, notes).rstrip("\x1a")
    except InputError as error:
        if notes is None:
            raise with_remedies(error.faults, encoding="Save it as UTF-8") from None
        raise
    if not text.strip():
        raise InputError(f"{name} is empty")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{name} is not valid JSON at {place}: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name} is nested too deeply, or holds an endless number") from None


def instance_json(instance: Instance) -> bytes:
    return _one_record_a_line(instance.to_dict())


def plan_json(instance: Instance, plan: Plan, lower_bound: float | None = None) -> bytes:
    """The plan, with the cost that the evaluator finds for it."""
    document = plan.to_dict()
    routes = document.pop("routes")
    if lower_bound is not None:
        document["lower_bound"] = lower_bound
    evaluation = evaluate(instance, plan)
    if instance.least_shortage:
        document["given_up"] = asdict(given_up(instance, evaluation))
    cost = evaluation.cost.to_dict()
    return _one_record_a_line(document | {"routes": routes, "cost": cost})


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON readers keep the last of two equal keys, which would silently drop a rule."""
    record = dict(pairs)
    if len(record) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f" in {quoted(record['id'])}" if "id" in record else ""
        raise InputError(f"the field {quoted(key)} is given twice{owner}")
    return record


def _one_record_a_line(document: dict[str, Any]) -> bytes:
    def compact(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def spread(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict | list):
            return "[\n" + ",\n".join(f"    {compact(row)}" for row in value) + "\n  ]"
        return compact(value)

    lines = [f"  {compact(key)}: {spread(value)}" for key, value in document.items()]
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()
