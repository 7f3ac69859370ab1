"""Periods as their users name them."""

from mmirp_core.model.instance import Instance


def period_labels(instance: Instance) -> list[str]:
    """Short and distinct, for an axis or a column headed "Period"."""
    labels = list(instance.period_labels)
    if len(set(labels)) < len(labels):  # such as two weeks of day names
        return [f"{number} {label}" for number, label in enumerate(labels, 1)]
    return labels or [str(t + 1) for t in range(instance.periods)]


def period_titles(instance: Instance) -> list[str]:
    """For a period that is named on its own."""
    labels = period_labels(instance)
    return labels if instance.period_labels else [f"Period {label}" for label in labels]


def period_span(instance: Instance, first: int, last: int | None = None) -> str:
    """For a sentence: "period 1", or "periods 6 to 7 (Sat to Sun)". Arguments count from 0."""
    ends = [first] if last is None or last == first else [first, last]
    span = f"period{'s' * (len(ends) > 1)} " + " to ".join(str(t + 1) for t in ends)
    if instance.period_labels:
        span += f" ({' to '.join(instance.period_labels[t] for t in ends)})"
    return span
