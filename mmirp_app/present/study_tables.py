"""A study's results as tables and sentences, for the page, the terminal and the exports."""

from collections.abc import Iterable
from itertools import combinations
from pathlib import Path
from statistics import fmean
from typing import Any

from mmirp_core.cases.studies import measures
from mmirp_core.cases.studies.design import EXACT, StudyDesign
from mmirp_core.cases.studies.instances import SIZES
from mmirp_core.cases.studies.measures import InstanceMeasures
from mmirp_core.cases.studies.paired import Comparison, compare
from mmirp_core.cases.studies.study import Study
from mmirp_core.io.exports.rows import Rows, rows_of
from mmirp_core.io.labels import counted, limits_text
from mmirp_core.io.table_files import csv_bytes, workbook_bytes

SHIPPED_STUDY = Path(__file__).parents[1] / "paper_study"
_NAMES = {"hybrid": "Hybrid", "maga": "MAGA", "constructive": "Constructive", EXACT: "Exact"}

MEANS_NOTE = (
    "Mean cost is over the instances that every heuristic solved, and blank if Exact missed one. "
    "Other means are over the instances that have the figure."
)


def method_name(method: str) -> str:
    """It may be the user's text, as named settings go by their name."""
    return _NAMES.get(method, method)


def results_table(study: Study) -> Rows:
    """The paper's table."""
    design, table = study.design, []
    heuristics = {method: method_name(method) for method in design.heuristics}
    for row in measures.rows(study):
        line: dict[str, Any] = {"Instance": row.instance.name}
        line |= {size.title(): getattr(row.instance, size) for size in SIZES}
        if EXACT in design.methods:
            line |= {"Lower bound": row.lower, "Upper bound": row.upper}
        line |= {f"{name} cost": row.cost[m] for m, name in heuristics.items()}
        if EXACT in design.methods:
            line["Difficulty %"] = row.difficulty
            line |= {f"{name} Closeness %": row.closeness(m) for m, name in heuristics.items()}
            line |= {f"{name} Saving %": row.saving(m) for m, name in heuristics.items()}
        line |= {f"{method_name(m)} time (s)": row.seconds[m] for m in design.methods}
        if design.seeds > 1:
            line |= {f"{method_name(m)} best cost": row.best[m] for m in design.searches}
        table.append(line | {"Note": " ".join(row.notes)})
    return rows_of(table)


def methods_table(study: Study) -> Rows:
    rows, table = measures.rows(study), []
    # Costs differ so much by instance that their means compare only on the very same ones.
    needed = study.design.heuristics or [EXACT]
    common = [row for row in rows if all(row.cost[method] is not None for method in needed)]
    for method in study.design.methods:
        costs = [row.cost[method] for row in common]
        line: dict[str, Any] = {
            "Method": method_name(method),
            "Solved": sum(row.cost[method] is not None for row in rows),
            "Cheapest or tied": sum(_is_cheapest(row, method) for row in rows),
            "Mean cost": None if None in costs else _mean(costs),
        }
        if EXACT in study.design.methods:
            line["Closeness %"] = _mean(row.closeness(method) for row in rows)
            line["Saving %"] = None if method == EXACT else _mean(r.saving(method) for r in rows)
        table.append(line | {"Time (s)": _mean(row.seconds[method] for row in rows)})
    return rows_of(table)


def sizes_table(study: Study) -> Rows:
    """How the bounds and the heuristics fare as instances grow."""
    rows, table = measures.rows(study), []
    for customers in sorted({row.instance.customers for row in rows}):
        group = [row for row in rows if row.instance.customers == customers]
        line: dict[str, Any] = {"Customers": customers, "Instances": len(group)}
        line |= _bound_counts(group) | {"Difficulty %": _mean(row.difficulty for row in group)}
        for method in study.design.heuristics:
            line[f"{method_name(method)} Closeness %"] = _mean(
                row.closeness(method) for row in group
            )
        table.append(line)
    return rows_of(table)


def paired_table(study: Study) -> Rows:
    rows = measures.rows(study)
    return rows_of(
        {
            "Pair": f"{method_name(pair.first)} − {method_name(pair.second)}",
            "Cheaper": pair.cheaper,
            "Equal": pair.equal,
            "Dearer": pair.dearer,
            "Mean difference": pair.mean,
            "95% from": pair.interval and pair.interval[0],
            "95% to": pair.interval and pair.interval[1],
            "t": pair.t_test.statistic,
            "t-test p": pair.t_test.p,
            "Wilcoxon W": pair.wilcoxon.statistic,
            "Wilcoxon p": pair.wilcoxon.p,
            "t-test reading": pair.t_test.remark,
            "Wilcoxon reading": pair.wilcoxon.remark,
        }
        for pair in (compare(rows, *methods) for methods in combinations(study.design.methods, 2))
    )


def runs_table(study: Study) -> Rows:
    table = []
    for trial in study.design.trials():
        run, failure = study.result(trial), study.failure(trial)
        ending = run and (run.stop_reason or run.no_plan)
        table.append(
            {
                "Instance": trial.instance.name,
                "Method": method_name(trial.method),
                "Seed": trial.seed if trial.method in study.design.searches else None,
                "Cost": run and run.cost,
                "Lower bound": run and run.lower_bound,
                "Generations": run and run.generations,
                "Time (s)": run and run.seconds,
                "Ending": ending or (f"Failed: {failure}" if failure else "Not run"),
            }
        )
    return rows_of(table)


def score(pair: Comparison) -> str:
    first, second = method_name(pair.first), method_name(pair.second)
    return (
        f"{first} is cheaper than {second} on {pair.cheaper}, equal on {pair.equal} and dearer on "
        f"{pair.dearer} of {counted(pair.pairs, 'instance')}."
    )


def bounds_sentence(study: Study) -> str:
    rows = measures.rows(study)
    lower, upper, proven = _bound_counts(rows).values()
    return (
        f"Of {counted(len(rows), 'instance')}, the exact method has a lower bound for {lower}, "
        f"a plan for {upper} and a proven optimum for {proven}."
    )


def description(design: StudyDesign) -> list[str]:
    """The settings, in sentences that hold no text of the user's."""
    count = counted(len(design.instances), "instance")
    if design.instances[0].seed is None:
        lines = [f"{count} of your own."]
    else:
        lines = [f"{count} that mmirp generated from the paper's Table 1, not the authors' own."]
    if design.searches:
        names = " and ".join(map(method_name, design.ga_params))
        effort = counted(design.seeds, "seed")
        own = [each.limited for each in design.named.values()]
        if design.ga_params or not all(own):
            effort += f", at most {limits_text(design.time_limit, design.generations)} a run"
            effort += " unless its settings say otherwise" * any(own)
        lines.append(f"{'Each GA' if design.named else names}: {effort}.")
    if EXACT in design.methods:
        model = "the paper's printed" if design.formulation == "paper" else "the strong"
        lines.append(f"Exact: {model} model, {design.exact_time_limit:g} s, no warm start.")
    if "constructive" in design.methods:
        lines.append("Constructive is our own stand-in for the paper's CHMPIRP.")
    return lines


def named_lines(design: StudyDesign) -> list[str]:
    return [settings.line(name) for name, settings in design.named.items()]


def progress_line(study: Study, slots: int | None = None) -> str:
    """With the time left if `slots` is given."""
    done, total = study.progress()
    line = f"{done:,} of {counted(total, 'run')} done"
    if failed := len(study.failures()):
        line += f", {failed:,} failed"
    if slots and done < total and (seconds := study.seconds_left(slots)) is not None:
        line += f", about {duration(seconds)} left"
    return line


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:,.1f} h"


def study_csv(study: Study) -> bytes:
    return csv_bytes(results_table(study))


def study_workbook(study: Study) -> bytes:
    about = [*description(study.design), *named_lines(study.design), MEANS_NOTE]
    about += [progress_line(study), *study.machines()]
    tables = {
        "Results": results_table(study),
        "Methods": methods_table(study),
        "By size": sizes_table(study) if EXACT in study.design.methods else [],
        "Paired tests": paired_table(study),
        "Runs": runs_table(study),
        "About": [["About this study"], *([line] for line in about)],
    }
    return workbook_bytes({title: table for title, table in tables.items() if table})


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _is_cheapest(row: InstanceMeasures, method: str) -> bool:
    least = min((cost for cost in row.cost.values() if cost is not None), default=0)
    return (cost := row.cost[method]) is not None and not measures.difference(cost, least)


def _bound_counts(rows: list[InstanceMeasures]) -> dict[str, int]:
    return {
        "Lower bounds": sum(row.lower is not None for row in rows),
        "Upper bounds": sum(row.upper is not None for row in rows),
        "Proven": sum(row.proven for row in rows),
    }
