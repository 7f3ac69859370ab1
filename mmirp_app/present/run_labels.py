"""Names that tell runs apart."""

from collections.abc import Sequence
from dataclasses import asdict

from mmirp_core.model.wording import amount
from mmirp_core.solvers.settings import METHODS, PARAMETERS
from mmirp_core.store.records import Run

_RULES = {"off": "fixed rates", "operator": "adaptive rates", "paper": "the paper's rate rule"}


def run_label(run: Run) -> str:
    """The method, its rate rule, the seed and any parameter that is not the method's default."""
    method, params = METHODS[run.settings["method"]], run.settings["params"]
    name = f"{run.name}: " * bool(run.name)
    if run.outcome.kept or not method.genetic:
        return name + ("Kept plan" if run.outcome.kept else method.label)
    changed = [
        f"{PARAMETERS[name].label.lower()} {_text(params[name])}"
        for name, usual in asdict(method.defaults).items()
        if name != "adaptation" and params.get(name, usual) != usual
    ]
    parts = [method.label, _RULES[params["adaptation"]], *changed, f"seed {run.settings['seed']}"]
    return name + ", ".join(parts)


def _text(value: float | str) -> str:
    return value if isinstance(value, str) else amount(value)


def distinct_labels(runs: Sequence[Run], with_seeds: bool = True) -> dict[str, str]:
    """By run id. A repeated label gets a number, and an older run's label never changes."""
    labels: dict[str, str] = {}
    seen: dict[str, int] = {}
    for run in sorted(runs, key=lambda run: run.created_at):
        label = run_label(run)
        if not with_seeds:
            label = label.removesuffix(f", seed {run.settings['seed']}")
        seen[label] = seen.get(label, 0) + 1
        labels[run.id] = label + f" ({seen[label]})" * (seen[label] > 1)
    return labels


def differences(labels: Sequence[str]) -> list[str]:
    """Each label without the parts that all have. It is empty if nothing is left."""
    parts = [label.split(", ") for label in labels]
    return [", ".join(p for p in own if not all(p in other for other in parts)) for own in parts]
