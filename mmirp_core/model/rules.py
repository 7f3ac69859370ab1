"""Which rules an instance uses, so that nothing answers for a rule that it has never heard of.

A rule has the name of its field. Each method, bound and proof lists the rules that it supports.
Those lists are written out, so that a new field is in none of them until someone has thought.
"""

from collections.abc import Iterable

from mmirp_core.model.fields import FIELDS, InstanceFields

Rules = frozenset[str]


def rule_set(names: str) -> Rules:
    return frozenset(names.split())


BASIC = rule_set(
    "weight divisible initial_stock holding_cost production storage safety_stock closed must_visit "
    "service_hours fixed_cost cost_per_distance unavailable max_hours speed distance storage_rule "
    "distance_matrix"
)


def rules_of(instance: InstanceFields) -> Rules:
    """The optional fields that some record states."""
    used = set()
    for part, table in FIELDS.items():
        stated = getattr(instance, part, instance)
        records = stated if isinstance(stated, tuple) else (stated,)
        for name, info in table.items():
            optional = info.rule and not info.required
            if optional and any(getattr(record, name) != info.default for record in records):
                used.add(name)
    return frozenset(used)


def named(rules: Iterable[str]) -> str:
    """For a sentence: "max_hours (most hours) and storage"."""
    labels = {name: info.label.lower() for table in FIELDS.values() for name, info in table.items()}
    names = [
        rule if labels.get(rule, rule) == rule else f"{rule} ({labels[rule]})"
        for rule in sorted(rules)
    ]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
