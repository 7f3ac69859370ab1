"""A comparison or a sweep in two or three printed pages."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mmirp_app.present import sweeps
from mmirp_app.present.case_tables import as_text, rounded_table, unit_cost_heading
from mmirp_app.present.report.charts import Chart, Mark, cost_parts, depot_map
from mmirp_app.present.report.templates import filled
from mmirp_core import Case, Instance, Sweep, answer
from mmirp_core.cases import comparison
from mmirp_core.cases.answers import details
from mmirp_core.cases.break_even import period_word
from mmirp_core.cases.comparison import MEASURES, status_text
from mmirp_core.cases.outcome import Outcome, difference
from mmirp_core.io.exports.road_lines import kind_of_distances
from mmirp_core.io.exports.rows import Rows, filled_columns
from mmirp_core.io.labels import counted, in_weight, shortened, with_unit
from mmirp_core.model.periods import period_titles
from mmirp_core.model.wording import listed

MOST_IN_DETAIL, MOST_BARS, MOST_WIDE_ROWS = 7, 21, 40
LONGEST_NAME, LONGEST_LINE = 44, 150  # where there are many
_SHOWN = "Trips", "Distance", "CO₂ emitted", "Vehicles", comparison.SHORT_COLUMNS[0]


def comparison_report(base: Instance, cases: Sequence[Case]) -> bytes:
    """The first case is the reference."""
    many = len(cases) > MOST_IN_DETAIL
    if many and any(len(case.scenario.name) > LONGEST_NAME for case in cases):
        cases = [cases[0], *(_numbered(case, n) for n, case in enumerate(cases[1:], 1))]
    reference, *others = outcomes = [case.outcome for case in cases]
    what = f"“{others[0].name}”" if len(others) == 1 else f"each of {len(others):,} alternatives"
    changes = {
        case.scenario.name: ", ".join(each.worded(base) for each in case.scenario.changes)
        for case in cases
    }
    stated = [f"“{name}”: {text}." for name, text in changes.items() if text not in ("", name)]
    longest = LONGEST_LINE * (1 if many else 4)
    table = comparison.outcome_table(outcomes, reference, "Case")
    return _report(
        base,
        cases,
        reference,
        rounded_table(table, outcomes, reference, base),
        [shortened(line, longest) for line in stated],
        question=f"What does {what} cost against “{reference.name}”?",
        answer=answer(base, cases),
        details=[shortened(line, longest) for line in details(base, cases, briefly=many)],
    )


def _numbered(case: Case, number: int) -> Case:
    """So that names stay apart when they are cut short."""
    name = shortened(f"{number}. {case.scenario.name}", LONGEST_NAME)
    scenario, outcome = replace(case.scenario, name=name), replace(case.outcome, name=name)
    return replace(case, scenario=scenario, outcome=outcome)


def sweep_report(base: Instance, sweep: Sweep) -> bytes:
    design, today = sweep.design, sweep.today(base)
    against = today.outcome if today and today.outcome.figures and not design.of_search else None
    asked = (q for q, axes in sweeps.common_sweeps(base).items() if axes == design.axes)
    axes = [
        {
            "title": axis.title(base),
            "labels": [axis.label(value) for value in axis.values],
            "count": len(axis.values),
            "stride": 1 if axis is design.axes[-1] else len(design.axes[-1].values),
        }
        for axis in design.axes
    ]
    varied = " and ".join(f"“{axis.title(base).partition(', change')[0]}”" for axis in design.axes)
    is_curve = len(sweep.cases) > MOST_BARS and not design.axes[0].named
    return _report(
        base,
        sweep.cases,
        against,
        sweeps.rounded_sweep_table(sweep, base, against),
        [sweeps.description(design)],
        question=next(asked, f"How does the cost depend on {varied}?"),
        answer=answer(base, sweep),
        details=sweeps.findings(sweep, base),
        axes=axes,
        curve=design.axes[0].values if is_curve else (),
    )


def _report(
    base: Instance,
    cases: Sequence[Case],
    reference: Outcome | None,
    table: Rows,
    stated: list[str],
    **parts: Any,
) -> bytes:
    outcomes = [case.outcome for case in cases]
    total = comparison.measures_of(outcomes)["total"]
    _, per_unit = unit_cost_heading(outcomes, base)
    columns = {title: cells for title, *cells in zip(*table, strict=True)}
    texts = dict(zip(columns, zip(*as_text(table, base)[1:], strict=True), strict=True))
    charts = [
        Chart(
            with_unit(title, base),
            [*map(Mark, columns[title], texts[title], (bool(o.figures) for o in outcomes))],
        )
        for title in (total, per_unit)
    ]
    shown = _columns(table, outcomes, reference, (total, MEASURES["delivered"], per_unit))
    titles, *rows = as_text(shown, base)
    titles = [t.replace("standing cost", f"standing cost a {period_word(base)}") for t in titles]
    by_site = table[0][1] == "Result" and isinstance(table[1][0], str)  # or a long name cuts it off
    size = (len(rows) + 1) // 2 if len(rows) > MOST_WIDE_ROWS else len(rows)
    return filled(
        "what_if.html",
        base,
        {},
        charts=charts if any(each.figures for each in outcomes) else [],
        bars=[
            (site if by_site else o.name, cost_parts(o.figures), _beside(o, reference))
            for o, (site, *_) in zip(outcomes, rows, strict=True)
        ],
        depots=depot_map(base, cases),
        assumptions=[*_assumptions(base, outcomes), *stated],
        titles=titles,
        words=[
            t
            for t, *c in zip(titles, *shown[1:], strict=True)
            if any(isinstance(x, str) for x in c)
        ],
        blocks=[rows[n : n + size] for n in range(0, len(rows), size)],
        **{"axes": (), "curve": ()} | parts,
    )


def _columns(
    table: Rows, outcomes: list[Outcome], reference: Outcome | None, always: Sequence[str]
) -> Rows:
    """Those that fit the paper."""
    titles, *rows = table
    at, narrow = titles.index("Result"), len(rows) > MOST_WIDE_ROWS
    wanted = [*titles[: at + 1], *always]
    if not narrow:
        wanted += [*_SHOWN, *(t for t in titles if t.startswith(("Change", "Above", "Break")))]
    if "Vehicles" in titles or any(title.startswith("Break") for title in titles):
        wanted = [title for title in wanted if title not in ("Trips", "Distance")]
    lines = []
    for row, outcome in zip(rows, outcomes, strict=True):
        result = row[titles.index("Verdict")] if outcome.figures else row[at]
        if outcome is reference and outcome.figures and titles[0] != "Case":
            result = "Today"
        if narrow:
            result = {"plan": "", "short": "Short", "pending": "To come"}.get(
                outcome.status, "No plan"
            )
        lines.append([*row[:at], result.removeprefix("Provisional: ").capitalize(), *row[at + 1 :]])
    return filled_columns([titles, *lines], but=set(titles) - set(wanted))


def _beside(outcome: Outcome, reference: Outcome | None) -> str:
    if not outcome.figures:
        return status_text(outcome)
    found = difference(outcome, reference) if reference else None
    if not (found and found.tells and found.rounded_percent):
        return ""
    return f"{found.rounded_percent:+g}%".replace("-", "−")


def _assumptions(base: Instance, outcomes: list[Outcome]) -> list[str]:
    fleet = listed([f"{v.id} ({in_weight(v.capacity, base)})" for v in base.vehicles], 6)
    firm = (
        f"The firm has {counted(len(base.customers), 'customer')}, "
        f"{counted(len(base.products), 'product')}, {counted(len(base.all_depots), 'depot')} and "
        f"{counted(len(base.vehicles), 'vehicle')}: {fleet}."
    )
    if kind := kind_of_distances(base):
        firm += f" Distances: {kind}."
    titles = period_titles(base)
    basis = f"Figures are for {titles[0]} to {titles[-1]}, from the stock that customers now have."
    if runs := [each.long_run for each in outcomes if each.long_run]:
        basis = (
            f"Figures are what is spent {runs[0].per} in the long run. Demand repeats as "
            "expected, today's stock plays no part, and each case was planned through "
            f"{min(run.weeks for run in runs)} weeks or more."
        )
    kept = "includes" if any(each.standing_cost for each in base.vehicles) else "leaves out"
    rounding = "Figures are rounded to what the search can tell apart."
    if all(each.final for each in outcomes):
        rounding = "Each figure is that of one plan."
    return [firm, basis, f"The cost {kept} what today's vehicles cost to own or lease.", rounding]
