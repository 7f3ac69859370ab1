"""What a program or a script can rely on, as one fact a line.

To record a release, run this file with that release installed, and keep its output.
"""

import inspect
import json

from typer.main import get_command

import mmirp_core
from mmirp_app.cli import commands

# Programs only read these, so they may gain any field, and a field may become a property.
RESULTS = ("Evaluation", "Progress", "Result")
UNSTABLE = ("arrays",)


def facts():
    return dict([*_library(), *_attributes(), *_command("mmirp", get_command(commands()))])


def _library():
    for name in mmirp_core.__all__:
        thing = getattr(mmirp_core, name)
        yield name, "public"
        if name not in RESULTS and thing is not mmirp_core.MmirpError:
            yield from _arguments(name, thing)
        if inspect.isclass(thing):
            for base in thing.__mro__[1:-1]:
                yield f"{name} is a {base.__name__}", "yes"
            for method, function in inspect.getmembers(thing, callable):
                if not method.startswith("_") and not hasattr(Exception, method):
                    yield from _arguments(f"{name}.{method}", function)


def _arguments(name, function):
    parameters = inspect.signature(function).parameters.values()
    named = [each for each in parameters if each.kind is not each.VAR_KEYWORD]
    yield f"{name}() needs", [each.name for each in named if each.default is each.empty]
    for position, each in enumerate(parameters):
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"{name}() argument {position + 1}", each.name
        if each.kind is not each.POSITIONAL_ONLY:
            yield f"{name}({each.name}=)", _default(each.default)


def _default(value):
    if value is inspect.Parameter.empty:
        return "required"
    return "a function" if callable(value) else repr(value)


def _attributes():
    """Of real objects, as some of their classes have no public name."""
    instance, reports = mmirp_core.generate(3, 2), []
    result = mmirp_core.solve(
        instance, "maga", generations=1, params={"population": 4}, on_progress=reports.append
    )
    examples = {
        "Instance": instance,
        "Instance.supplier": instance.supplier,
        "Instance.products[]": instance.products[0],
        "Instance.vehicles[]": instance.vehicles[0],
        "Instance.customers[]": instance.customers[0],
        "Plan": result.plan,
        "Route": result.plan.routes[0],
        "Stop": result.plan.routes[0].stops[0],
        "Cost": result.cost,
        "Evaluation": result.evaluation,
        "Evaluation.trips[]": result.evaluation.trips[0],
        "Evaluation.violations[]": mmirp_core.evaluate(instance, mmirp_core.Plan(())).violations[0],
        "Progress": reports[-1],
        "Result": result,
        "InputError": (refusal := mmirp_core.InputError("a fault")),
        "InputError.faults[]": refusal.faults[0],
        "NoPlanError": mmirp_core.NoPlanError("infeasible", ["a cause"]),
    }
    for name, example in examples.items():
        for attribute in dir(example):
            if not attribute.startswith("_") and attribute not in (*UNSTABLE, *dir(Exception)):
                yield f"{name}.{attribute}", "readable"


def _command(name, command):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.params if each not in arguments]
    yield f"{name} needs", [each.opts[0] for each in options if each.required]
    yield f"{name} least arguments", sum(each.required for each in arguments)
    for position, argument in enumerate(arguments):
        yield f"{name} argument {position + 1}", "one" if argument.nargs == 1 else "several"
    for option in options:
        takes = "flag" if option.is_flag else "value"
        for flag in (*option.opts, *option.secondary_opts):
            yield f"{name} {flag}", f"{takes}{', repeated' * option.multiple}: {option.default!r}"
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from _command(f"{name} {word}", subcommand)


if __name__ == "__main__":
    lines = (f"  {json.dumps(name)}: {json.dumps(fact)}" for name, fact in facts().items())
    print("{", ",\n".join(lines), "}", sep="\n")
