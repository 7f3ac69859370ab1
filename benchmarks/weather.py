"""The error in the use since the last fill, on invented homes with two winters of tickets.

The target: with the weather, at most half of the error without it, which is the forecast of
release 845bb1a from the last fill on. Customers who do not follow the weather must get no worse.
And `mmirp forecast --weather` on a year of daily use for 3,000 tanks, in about 3 s of CPU.
"""

import resource
import subprocess
import sys
import tempfile
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from mmirp_core import generate, write_instance
from mmirp_core.model.calendar import Calendar
from mmirp_core.model.forecasting.heating import expected_use
from mmirp_core.model.forecasting.past import as_table, use_between
from mmirp_core.model.forecasting.series import forecast_series
from mmirp_core.model.variants import with_customers
from mmirp_core.model.weather import Weather

START = date(2024, 9, 1)
TODAYS = (500, 545, 590, 680, 775, 820)  # days from the start: January to December of 2026
HOMES = {"homes": 200, "new homes": 40}
OTHERS = dict.fromkeys(("steady", "drifting", "summer", "winter by the calendar"), 25)
TARGET = 0.5


def temperatures(rng: np.random.Generator, days: int) -> np.ndarray:
    spells = np.zeros(days)
    for t in range(1, days):
        spells[t] = 0.8 * spells[t - 1] + rng.normal(0, 2.3)
    season = np.cos(2 * np.pi * (np.arange(days) - 140) / 365.25)
    return rng.uniform(7, 12) - rng.uniform(7, 13) * season + spells


def true_use(rng: np.random.Generator, kind: str, celsius: np.ndarray) -> np.ndarray:
    """A home is slow to cool, stands in a place of its own, and changes its habits."""
    days = len(celsius)
    felt = 0.7 * celsius + 0.3 * np.r_[celsius[0], celsius[:-1]] + rng.normal(0, 1, days)
    heat = np.maximum(rng.uniform(12, 20) - felt, 0)
    base = rng.choice([0, rng.uniform(0.05, 0.35)], p=[0.25, 0.75])
    winter = np.cos(2 * np.pi * (np.arange(days) - 130) / 365.25)
    shape = {
        "steady": np.ones(days),
        "drifting": np.exp(rng.normal(0, 0.025, days).cumsum()),
        "summer": 1 - 0.8 * winter,
        "winter by the calendar": 1 + 0.6 * winter,
    }.get(kind, base + (1 - base) * heat / heat.mean())
    habits, noise = np.exp(rng.normal(0, 0.003, days).cumsum()), rng.uniform(0.05, 0.35)
    return rng.uniform(5, 14) * shape * habits * rng.gamma(noise**-2, noise**2, days)


def tickets(rng: np.random.Generator, use: np.ndarray) -> np.ndarray:
    """Each morning's delivery. Up to a fifth of a customer's fills stop short."""
    drop, partial = rng.uniform(400, 750), rng.choice([0, 0.1, 0.2])
    room, due, delivered = rng.uniform(0, drop), drop, np.zeros(len(use))
    for t, used in enumerate(use):
        if room >= due:
            share = rng.uniform(0.5, 0.9) if rng.random() < partial else rng.uniform(0.98, 1)
            delivered[t] = round(room * share)
            room, due = room - delivered[t], drop * rng.uniform(0.8, 1.2)
        room += used
    return delivered


def errors(seed: int, today: int, kinds: list[str]) -> np.ndarray:
    """By customer: the three errors, the use, and whether it follows."""
    rng = np.random.default_rng([seed, today])
    celsius = temperatures(rng, today)
    uses = [true_use(rng, kind, celsius) for kind in kinds]
    delivered = [tickets(rng, use) for use in uses]
    for kind, row in zip(kinds, delivered, strict=True):
        if kind == "new homes":  # with two or three tickets
            row[: np.flatnonzero(row)[-rng.integers(2, 4) :][0]] = 0
    table = as_table([use_between(row.tolist()) for row in delivered])
    weather = Weather.of(dict(enumerate(celsius.tolist(), START.toordinal())), "C")
    calendar = Calendar(1, first_day=START + timedelta(today))
    found = expected_use(table, calendar, weather, ["oil"] * len(kinds))
    since = np.array([today - np.flatnonzero(row)[-1] for row in delivered])
    # The release gave a day's use, which is taken for each day since the fill.
    before = forecast_series(table, 1).mean[:, 0] * since
    rows = zip(uses, found.past, found.plain.past, since, strict=True)
    truth, new, plain = np.transpose([[each[-n:].sum() for each in three] for *three, n in rows])
    assert found.heating
    misses = (abs(guess - truth) for guess in (new, before, plain))
    return np.array([*misses, truth, found.heating.follows])


def time_the_command(tanks: int = 3_000) -> None:
    rng = np.random.default_rng(1)
    celsius, firm = temperatures(rng, 372), generate(tanks, 7, 20, 1, seed=1)
    pasts = (true_use(rng, "homes", celsius[:365]).round(1).tolist() for _ in range(tanks))
    firm = with_customers(firm, history=({firm.products[0].id: tuple(past)} for past in pasts))
    days = "".join(f"{START + timedelta(t)},{each:.1f}\n" for t, each in enumerate(celsius))
    with tempfile.TemporaryDirectory() as folder:
        write_instance(Path(folder, "a.json"), replace(firm, first_day=str(START + timedelta(365))))
        Path(folder, "w.csv").write_text(f"Date,Mean C\n{days}")
        command = "forecast", "a.json", "--weather", "w.csv", "--out", "b.json"
        subprocess.run([sys.executable, "-m", "mmirp_app.cli", *command], cwd=folder, check=True)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"{used.ru_utime + used.ru_stime:.1f} s of CPU, and {used.ru_maxrss / 1024:.0f} MB")


def main() -> int:
    kinds = [kind for kind, count in (HOMES | OTHERS).items() for _ in range(count)]
    seeds = [int(each) for each in sys.argv[1:]] or [1, 2, 3]
    found = np.mean([errors(seed, today, kinds) for seed in seeds for today in TODAYS], axis=0)
    print("Mean error in litres: with the weather / the release / day by day without the weather")
    missed = False
    for kind in HOMES | OTHERS:
        new, release, plain, used, follows = found[:, np.equal(kinds, kind)].mean(axis=1)
        share = new / min(release, plain)
        missed |= share > (TARGET if kind in HOMES else 1)
        print(
            f"{kind:<23}{new:4.0f} /{release:4.0f} /{plain:4.0f} of {used:.0f} used: "
            f"{share:.2f} of the lesser. {follows:.0%} follow the weather."
        )
    time_the_command()
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
