"""The one sentence that answers a comparison or a sweep. It is plain, and holds the user's text."""

from collections.abc import Sequence

from mmirp_core.cases.break_even import (
    break_even,
    break_even_text,
    co2_saved,
    fleet_findings,
    haul_clause,
)
from mmirp_core.cases.case import Case
from mmirp_core.cases.comparison import (
    caveats,
    change_text,
    co2_cut,
    cost_changes,
    cost_text,
    hidden_costs,
    lives_off_stock,
    reasons,
    signed,
    status_text,
    unit_cost_text,
)
from mmirp_core.cases.outcome import Outcome, Status, difference
from mmirp_core.cases.sweeps.sweep import Sweep
from mmirp_core.model.amounts import about
from mmirp_core.model.instance import Instance
from mmirp_core.model.wording import counted, listed

MOST_LISTED = 4
_LACKS: dict[Status, str] = {
    "short": "cannot keep up",
    "infeasible": "cannot meet every need",
    "not_found": "got no full plan in the time allowed",
    "pending": "is not solved yet",
}


def answer(base: Instance, cases: Sequence[Case] | Sweep) -> str:
    """A list of cases is set against its first."""
    if all(
        case.outcome.status == "pending"
        for case in (cases.cases if isinstance(cases, Sweep) else cases)
    ):
        return "Nothing is solved yet."
    if isinstance(cases, Sweep):
        text = _of_sweep(cases, base) + " (so far)" * (not cases.finished)
    elif len(cases) == 2:
        text = _of_pair(cases[1], cases[0], base)
    else:
        text = _of_several(cases, base)
    return f"{text[0].upper()}{text[1:]}."


def details(base: Instance, cases: Sequence[Case], briefly: bool = False) -> list[str]:
    """What the answer to a comparison leaves out. `briefly`: only what its table lacks too."""
    first, lines = cases[0], []
    for case in cases:
        outcome, name = case.outcome, f"“{case.scenario.name}”"
        said = reasons(outcome, base)[: 1 if briefly else 2]
        said = [f"{status_text(outcome)}.", *said] if said else []
        if case is not first:
            said += [*_why(outcome, first.outcome, base, briefly), *fleet_findings(case, first)]
        said += [*case.variant.notes, *caveats(outcome)] * (not briefly)
        lines += [f"{name}: {' '.join(said)}"] * bool(said)
    return lines


def _why(outcome: Outcome, reference: Outcome, base: Instance, briefly: bool) -> list[str]:
    new, old, found = outcome.figures, reference.figures, difference(outcome, reference)
    if not (new and old and found):
        return []
    lines = []
    if found.tells and not briefly:
        part, most = max(cost_changes(new, old).items(), key=lambda item: abs(item[1]))
        text = f"{part} cost changed most ({signed(most, base, found.noise)})"
        if trips := round(new.trips - old.trips):
            text += f", with {counted(abs(trips), 'trip')} {'more' if trips > 0 else 'fewer'}"
        lines.append(f"{text}.")
    lines += filter(None, [hidden_costs(new, old, base).strip()])
    if new.co2_cost:
        falls = new.co2 < old.co2 * (1 - 1e-9)
        lines.append(co2_cut(new, old, base) if falls else "CO₂ does not fall.")
    return lines


def _against(case: Case, other: Case, base: Instance, than: str = "") -> str:
    """What follows a case's name, such as "costs €120 (3%) more a week"."""
    outcome, reference = case.outcome, other.outcome
    if outcome.figures is None:
        return _LACKS[outcome.status]
    if reference.figures is None or (found := difference(outcome, reference)) is None:
        return f"costs {cost_text(outcome, base)}"
    per = f" {outcome.long_run.per}" if outcome.long_run else ""
    if found.verdict == "same":
        text = "costs the same" + f" as {than}" * bool(than)
    elif found.tells:
        by = change_text(found, base).replace("(−", "(").replace("(+", "(")[1:]
        text = f"costs {by} {'more' if found.amount > 0 else 'less'}{per}"
        text += f" than {than}" * bool(than) + " (provisional)" * found.provisional
    else:
        within = about(max(found.spread or 0, found.noise), found.noise, base)
        text = f"differs{f' from {than}' * bool(than)} too little to tell (within {within}{per})"
    text += haul_clause(case, other)
    return text + " but lives off stock" * bool(lives_off_stock(outcome.figures, reference.figures))


def _terms(case: Case, reference: Case, base: Instance) -> str:
    """The break-even, as a further clause."""
    if not (found := break_even(case, reference)):
        return ""
    return f"; it{break_even_text(found, base).removeprefix('It').removesuffix('.')}"


def _of_pair(case: Case, reference: Case, base: Instance) -> str:
    outcome, other = case.outcome, f"“{reference.scenario.name}”"
    new, old = outcome.figures, reference.outcome.figures
    text = f"“{outcome.name}” {_against(case, reference, base, other)}"
    if not old:
        return f"{text}, and {other} {_LACKS[reference.outcome.status]}"
    if not new:
        why = "".join(reasons(outcome, base)[:1]).partition(". ")[0].removesuffix(".")
        return f"{text}: {why[0].lower()}{why[1:]}" if outcome.shortfall else text
    if co2_saved(case, reference):
        more = new.co2 / old.co2 - 1
        text += f" and emits {abs(more):.0%} {'more' if more > 0 else 'less'} CO₂"
    return text + (_terms(case, reference, base) or _per_unit(outcome, reference.outcome, base))


def _per_unit(outcome: Outcome, reference: Outcome, base: Instance) -> str:
    new, old = outcome.figures, reference.figures
    if not (outcome.long_run and new and old and new.delivered and old.delivered):
        return ""
    now, before = unit_cost_text(new, base), unit_cost_text(old, base)
    return f", which is {now} against {before.removesuffix(now[now.index(' for ') :])}"


def _of_several(cases: Sequence[Case], base: Instance) -> str:
    first, *others = cases
    reference, named, rest = first.outcome, others, []
    cost = f"costs {cost_text(reference, base)}" if reference.figures else _LACKS[reference.status]
    if len(others) > MOST_LISTED:
        solved = _by_cost(others)
        named = solved[:1] + solved[1:][-1:]
        found = [difference(each.outcome, reference) for each in solved[1:-1]]
        close = sum(not each.tells for each in found if each)
        rest = [f"{len(found):,} lie between" + f" ({close:,} too close to tell)" * bool(close)]
        rest = rest * bool(found) + _without_a_plan([each.outcome for each in others])
    clauses = [f"“{each.outcome.name}” {_against(each, first, base)}" for each in named]
    return f"“{reference.name}” {cost}" + f"; {_joined(clauses + rest)}" * bool(others)


def _by_cost(cases: Sequence[Case]) -> list[Case]:
    return sorted((c for c in cases if c.outcome.figures), key=lambda c: c.outcome.figures or ())


def _without_a_plan(outcomes: Sequence[Outcome]) -> list[str]:
    statuses = [each.status for each in outcomes]
    return [
        f"{count:,} {words.replace('is ', 'are ') if count > 1 else words}"
        for status, words in _LACKS.items()
        if (count := statuses.count(status))
    ]


def _of_sweep(sweep: Sweep, base: Instance) -> str:
    outcomes, (axis, *second) = [case.outcome for case in sweep.cases], sweep.design.axes
    solved = [case for case in sweep.cases if case.outcome.figures]
    by_cost = _by_cost(solved)
    if not solved:
        return f"of {counted(len(outcomes), 'point')}, {_joined(_without_a_plan(outcomes))}"
    today = sweep.today(base) if not sweep.design.of_search else None
    others = [case for case in by_cost if case is not today]
    if axis.parameter == "fleet" and not second:
        return _of_fleet(sweep.cases, today, base)
    if axis.named and not second and today and others:
        return _of_choices(others, today, base)
    unordered = second or axis.named or axis.of_search
    ends = by_cost if unordered else solved
    start = next((case for case in solved[:-1] if case is today and not unordered), ends[0])
    first, last = start.outcome, ends[-1].outcome
    text = (
        f"“{first.name}” {'is the cheapest, at' if unordered else 'costs'} {cost_text(first, base)}"
    )
    gap = difference(last, first)
    if last is not first and unordered and gap and not gap.tells:
        alike = "cost the same, at" if gap.verdict == "same" else "are too close to tell, from"
        every = "both points" if len(solved) == 2 else f"all {len(solved):,} points"
        every += " with a plan" * (len(solved) < len(outcomes))
        text = f"{every} {alike} {cost_text(first, base)}"
    elif last is not first:
        text += f", and {'the dearest, ' * bool(unordered)}“{last.name}”{',' * bool(unordered)} "
        text += _against(ends[-1], start, base)
    if last is not first and not unordered and first.figures and last.figures:
        if axis.parameter == "co2_price" and first.figures.co2:
            text += f", with CO₂ {last.figures.co2 / first.figures.co2 - 1:+z.0%}".replace("-", "−")
        else:
            text += _per_unit(last, first, base)
    lacking = [each for each in outcomes if not each.figures]
    if unordered or not lacking:
        others_say = _joined(_without_a_plan(outcomes))
        return text + f"; of {len(outcomes):,} points, {others_say}" * bool(lacking)
    beyond = outcomes[outcomes.index(last) + 1 :]
    nearest = beyond[0] if beyond else lacking[-1]
    return f"{text}; “{nearest.name}” {_LACKS[nearest.status]}"


def _of_choices(by_cost: list[Case], today: Case, base: Instance) -> str:
    best, *others = by_cost
    found = (difference(case.outcome, best.outcome) for case in others)
    ties = sum(not each.tells for each in found if each)
    what, change = f"choice, “{best.scenario.name}”", next(iter(best.variant.changes), None)
    if change and change.change == "add_depot":
        what = f"site tried, at {change.at} with {listed(change.vehicles, MOST_LISTED)} based there"
    what += f" ({counted(ties, 'other')} as good)" * bool(ties)
    text = _against(best, today, base, "today")
    return f"the best {what}, {text}{_terms(best, today, base)}"


def _of_fleet(cases: list[Case], today: Case | None, base: Instance) -> str:
    least = next(n for n, case in enumerate(cases) if case.outcome.figures)
    names = [[each.id for each in case.variant.instance.vehicles] for case in cases]
    count = len(names[least])
    text = f"{counted(count, 'vehicle')} {'is' if count == 1 else 'are'} enough"
    text += f" ({listed(names[least], MOST_LISTED)}), at {cost_text(cases[least].outcome, base)}"
    if least:
        text += (
            f", and a fleet of {len(names[least - 1])} {_LACKS[cases[least - 1].outcome.status]}"
        )
    if today is None or not today.outcome.figures:
        return text
    at = next(n for n, case in enumerate(cases) if case is today)
    for n in sorted({least, min(at + 1, len(cases) - 1)} - {at}):
        gone, new = ([v for v in names[a] if v not in names[b]] for a, b in ((at, n), (n, at)))
        who = listed(gone if n < at else new, MOST_LISTED)
        what, its = f"{'dropping' if n < at else 'adding'} {who}", "their" if gone[1:] else "its"
        # The break-even says it all, where there is one.
        terms = _terms(cases[n], today, base).removeprefix("; it").removesuffix(f" for {who}")
        terms = terms.replace(f"the standing cost of {who}", f"{its} standing cost")
        text += f"; {what}{terms or ' ' + _against(cases[n], today, base)}"
    return text


def _joined(clauses: list[str]) -> str:
    return ", and ".join(filter(None, [", ".join(clauses[:-1]), *clauses[-1:]]))
