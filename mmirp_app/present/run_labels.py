"""Names that tell runs apart."""

from collections import Counter
from collections.abc import Iterable, Sequence

from mmirp_core.io.labels import limits_text
from mmirp_core.model.wording import amount, counted
from mmirp_core.solvers.settings import METHODS, PARAMETERS, all_params
from mmirp_core.store.records import Run

_RULES = {"off": "fixed rates", "operator": "adaptive rates", "paper": "the paper's rate rule"}
MOST_CHANGES = 2  # of a run's steering, that a race spells out
_CIRCUMSTANCES = ("limits", "cores", "start")  # named only where runs differ in them


def run_label(run: Run, with_seed: bool = True) -> str:
    """The method, its rate rule, the seed and any parameter that is not the method's default."""
    method, name = METHODS[run.settings["method"]], f"{run.name}: " * bool(run.name)
    if run.outcome.kept or not method.genetic:
        return name + ("Kept plan" if run.outcome.kept else method.label)
    keys = _notable(run) - {"steering"} - (set() if with_seed else {"seed"})
    return name + _worded(run, keys) + ", steered" * bool(run.steering)


def distinct_labels(runs: Sequence[Run], with_seeds: bool = True) -> dict[str, str]:
    """By run id. A repeated label gets a number, and an older run's label never changes."""
    oldest_first = sorted(runs, key=lambda run: run.created_at)
    labels = _numbered(run_label(run, with_seeds) for run in oldest_first)
    return {run.id: label for run, label in zip(oldest_first, labels, strict=True)}


def contrast(runs: Sequence[Run], ignoring: Iterable[str] = ()) -> tuple[list[str], str]:
    """Each run of a GA by the settings in which these runs differ, and then what they share."""
    facts = [_facts(run) for run in runs]
    notable = {key for run in runs for key in _notable(run)} - {*ignoring}
    keys = (notable | {*_CIRCUMSTANCES}) - {*ignoring}
    differing = {key for key in keys if len({each.get(key) for each in facts}) > 1} or notable
    # A default goes without saying, unless the run has nothing else to its name.
    own = [differing & {*_notable(run), *_CIRCUMSTANCES} or differing for run in runs]
    names = _numbered(map(_worded, runs, own))
    return names, _worded(runs[0], keys - differing - {"cores", "start"})


def _notable(run: Run) -> set[str]:
    usual, params = vars(METHODS[run.settings["method"]].defaults), all_params(run.settings)
    changed = [n for n in usual if params[n] != usual[n]] + ["steering"] * bool(run.steering)
    return {"method", "adaptation", "seed", *changed}


def _facts(run: Run) -> dict[str, str]:
    settings, params = run.settings, all_params(run.settings)
    method = METHODS[settings["method"]]
    facts = {"method": method.label, "adaptation": _RULES[params.pop("adaptation")]}
    for name, value in params.items():
        label = PARAMETERS[name].label.lower()
        facts[name] = f"{label} {value if isinstance(value, str) else amount(value)}"
    cores = settings["workers"] if method.parallel else 1
    return facts | {
        "limits": limits_text(settings["time_limit"], settings["generations"]),
        "cores": counted(cores, "core") if cores else "all cores",
        "start": "from a plan" if run.has_start else "from no plan",
        "steering": _steering(run),
        "seed": f"seed {settings['seed']}",
    }


def _steering(run: Run) -> str:
    changes = [
        f"{PARAMETERS[name].label.lower()} {value} after generation {when:,}"
        for when, what in run.steering.items()
        for name, value in what.items()
    ]
    if len(changes) > MOST_CHANGES:
        return f"steered by {len(changes)} changes"
    return " and ".join(changes) or "unsteered"


def _worded(run: Run, keys: set[str]) -> str:
    return ", ".join(words for key, words in _facts(run).items() if key in keys)


def _numbered(labels: Iterable[str]) -> list[str]:
    seen: Counter[str] = Counter()
    numbered = []
    for label in labels:
        seen[label] += 1
        numbered.append(label + f" ({seen[label]})" * (seen[label] > 1))
    return numbered
