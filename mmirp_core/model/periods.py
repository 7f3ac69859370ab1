"""Periods as their users name them."""

from mmirp_core.model.instance import Instance


def are_named(instance: Instance) -> bool:
    """Whether periods are more than numbers."""
    return bool(instance.calendar.names)


def are_days(instance: Instance) -> bool:
    """Whether each period is one day with a date."""
    return instance.calendar.named_by_day and instance.calendar.step == 1


def period_labels(instance: Instance) -> list[str]:
    """Short and distinct, for an axis or a column headed "Period"."""
    labels = list(instance.calendar.names)
    if len(set(labels)) < len(labels):  # such as two weeks of day names
        return [f"{number} {label}" for number, label in enumerate(labels, 1)]
    return labels or [str(t + 1) for t in range(instance.periods)]


def period_titles(instance: Instance) -> list[str]:
    """For a period that is named on its own."""
    labels = period_labels(instance)
    return labels if are_named(instance) else [f"Period {label}" for label in labels]


def period_title(instance: Instance, period: int) -> str:
    """`period` counts from 1, and may lie past the last."""
    if period <= instance.periods:
        return period_titles(instance)[period - 1]
    return next(iter(instance.calendar.part(period - 1, 1).names), f"Period {period}")


def period_span(instance: Instance, first: int, last: int | None = None) -> str:
    """For a sentence: "Mon 1 March", or "periods 6 to 7 (Sat to Sun)". Arguments count from 0."""
    ends = [first] if last is None or last == first else [first, last]
    noun, names = f"period{'s' * (len(ends) > 1)}", instance.calendar.names
    named = " to ".join(names[t] for t in ends) if names else ""
    if instance.calendar.named_by_day:
        return named if are_days(instance) else f"the {noun} of {named}"
    return f"{noun} {' to '.join(str(t + 1) for t in ends)}" + f" ({named})" * bool(named)


def during(instance: Instance, first: int, last: int | None = None) -> str:
    """As `period_span`, with its preposition: "in period 2", "on Tue 2 March", "from … to …"."""
    word = "in" if not are_days(instance) else "on" if last in (None, first) else "from"
    return f"{word} {period_span(instance, first, last)}"
