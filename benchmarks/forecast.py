"""Time and error of forecasts on made-up series. The target: 1,000 series in under 5 s."""

import sys
import time

import numpy as np

from mmirp_core.model.forecasting.series import forecast_series

SERIES, AHEAD, TARGET_SECONDS = 1_000, 14, 5.0


def true_means(periods: int) -> dict[str, np.ndarray]:
    t = np.arange(periods)
    week = np.array([1.0, 0.9, 1.0, 1.2, 1.7, 1.2, 0.0])[t % 7]
    return {
        "steady": np.full(periods, 40.0),
        "weekly": 40 * week,
        "growing": 20 + 40 * t / periods,
        "yearly": 40 * week * (1 + 0.7 * np.cos(2 * np.pi * t / 365.25)),
        "slow": np.full(periods, 0.2),
    }


def main() -> int:
    rng, slowest = np.random.default_rng(1), 0.0
    print("Root mean squared distance from the true mean: forecast / plain mean")
    for days in (60, 365, 1_095):
        kinds = true_means(days + AHEAD)
        means = np.repeat(list(kinds.values()), SERIES // len(kinds), axis=0)
        past = rng.poisson(means[:, :days]).astype(float)
        past[rng.random(past.shape) < 0.05] = np.nan
        began = time.process_time()
        found = forecast_series(past, AHEAD).mean
        slowest = max(slowest, seconds := time.process_time() - began)
        errors = (
            np.sqrt(((guess - means[:, days:]) ** 2).reshape(len(kinds), -1).mean(axis=1))
            for guess in (found, np.nanmean(past, axis=1, keepdims=True))
        )
        cells = (f"{k} {a:.2f} / {b:.2f}" for k, a, b in zip(kinds, *errors, strict=True))
        print(f"{SERIES:,} series of {days:,} days in {seconds:.2f} s: {', '.join(cells)}")
    return int(slowest > TARGET_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
