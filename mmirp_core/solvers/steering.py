"""Changes to MAGA's rates and operators between two generations."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from mmirp_core.model.errors import InputError, faults_of
from mmirp_core.model.wording import quoted
from mmirp_core.solvers.settings import make_settings

if TYPE_CHECKING:
    from mmirp_core.solvers.maga.checkpoint import Checkpoint

Changes = Mapping[str, Any]  # new values of parameters
Steering = Mapping[int, Changes]  # by the generation after which they are made
STEERABLE = (
    "crossover_rate",
    "mutation_rate",
    "adaptation",
    "selection",
    "crossover",
    "mutation",
    "survival",
)


class Controller:
    """MAGA consults it between generations. This one follows changes that are known beforehand."""

    def __init__(self, steering: Steering, start: "Checkpoint | None" = None) -> None:
        self.steering = steering
        self.start = start  # where a paused search goes on

    def between(self, generation: int, checkpoint: Callable[[], "Checkpoint"]) -> Changes:
        """What to change after this generation. To pause the search, it raises."""
        return self.steering.get(generation, {})

    def ended(self, checkpoint: Callable[[], "Checkpoint"]) -> None:
        pass


def check_steering(method: str, steering: Steering) -> None:
    if not isinstance(steering, Mapping):
        raise InputError('steering must go by generation, as in {20: {"mutation_rate": 0.6}}')
    if steering and method != "maga":
        raise InputError(f"the method {method} cannot be steered. Use the method maga")
    for generation, changes in steering.items():
        if type(generation) is not int or generation < 0:
            raise InputError(f"steering needs a generation, 0 or more (got {quoted(generation)})")
        with faults_of(f"steering after generation {generation}"):
            check_changes(changes)


def check_changes(changes: Changes) -> None:
    if not isinstance(changes, Mapping):
        raise InputError(f"give new values by name (got {quoted(changes)})")
    for name in changes:
        if name not in STEERABLE:
            raise InputError(f"{quoted(name)} cannot be steered. These can: {', '.join(STEERABLE)}")
    make_settings("maga", params=changes)


def changed_by(steering: Steering, generation: int) -> dict[str, Any]:
    """The last value that each parameter was given, up to and after this generation."""
    made = (steering[each] for each in sorted(steering) if each <= generation)
    return {name: value for changes in made for name, value in changes.items()}
