"""Which methods an instance's rules leave out, in the planner's words."""

from mmirp_core.model.rules import PLAIN_NAMES, Rules, named
from mmirp_core.solvers.settings import METHODS, ExactParams, methods_for, unsupported_rules


def missing_methods(rules: Rules, chosen: str) -> str:
    """A sentence for each group of methods that lack the same rules; empty if none does."""
    lacking = {METHODS[name].label: unsupported_rules(rules, name) for name in METHODS}
    if chosen == "exact" and chosen in methods_for(rules):
        lacking["the paper's formulation"] = unsupported_rules(rules, chosen, ExactParams("paper"))
    sentences = []
    for each in dict.fromkeys(filter(None, lacking.values())):
        names = [name for name in lacking if lacking[name] == each]
        words = named({PLAIN_NAMES.get(rule, rule) for rule in each})
        sentences.append(f"Not offered: {named(names)}, which cannot keep this instance's {words}.")
    return " ".join(sentences)
