"""Cycles in demand, as a factor for each period by which the level is multiplied."""

import numpy as np

from mmirp_core.model.arrays import Flags, Floats, Ints
from mmirp_core.model.forecasting.past import ratio

LENGTHS = (*range(2, 32), 52)
LEAST_TURNS = 2  # a cycle has to be seen so often
EVIDENCE = 6.0  # beyond Schwarz's criterion, as so many lengths are tried
WINDOW = 53  # periods of the local level against which a cycle shows
DAYS_IN_A_YEAR, LEAST_YEARS, WAVES = 365.25, 1.5, 2


def cycle_factors(table: Floats, ahead: int) -> tuple[Floats, Floats, Ints, Flags]:
    """The cycle's and the year's factors, up to `ahead`; the cycle's length or 0; who has waves."""
    known, values = ~np.isnan(table), np.nan_to_num(table)
    level = _local_level(values, np.ones(table.shape), known)
    lengths = _lengths(values, level, known.sum(axis=1))
    times = np.arange(table.shape[1] + ahead)
    factors = np.ones((len(table), len(times)))
    for length in np.unique(lengths[lengths > 0]).tolist():
        rows = lengths == length
        own = level[rows]
        for _ in range(2):  # the first level still has some of the cycle in it
            factors[rows] = _profiles(values[rows], own, length)[:, times % length]
            own = _local_level(values[rows], factors[rows, : table.shape[1]], known[rows])
    waves, yearly = _years(values, factors[:, : table.shape[1]] * known, times)
    return factors, waves, lengths, yearly


def _local_level(values: Floats, factors: Floats, known: Flags) -> Floats:
    """A centred mean, and 0 where demand is unknown."""
    times = np.arange(values.shape[1])
    first = np.maximum(times - WINDOW // 2, 0)
    last = np.minimum(times + WINDOW // 2 + 1, len(times))
    sums, counts = (
        np.pad(each.cumsum(axis=1), ((0, 0), (1, 0))) for each in (values, factors * known)
    )
    return ratio(sums[:, last] - sums[:, first], counts[:, last] - counts[:, first]) * known


def _by_phase(values: Floats, length: int) -> Floats:
    whole = values.shape[1] // length * length
    sums: Floats = np.einsum("stp->sp", values[:, :whole].reshape(len(values), -1, length))
    sums[:, : values.shape[1] - whole] += values[:, whole:]
    return sums


def _lengths(values: Floats, level: Floats, count: Ints) -> Ints:
    """The length that explains most for its number of factors."""
    products, squares = values * level, level**2
    total, plain = (values**2).sum(axis=1), ((values - level) ** 2).sum(axis=1)
    dust, sales = 1e-9 * total + 1e-12, (values > 0).sum(axis=1)
    gains = np.full((len(values), len(LENGTHS)), -np.inf)
    for column, length in enumerate(LENGTHS):
        explained = ratio(_by_phase(products, length) ** 2, _by_phase(squares, length)).sum(axis=1)
        left = np.maximum(total - explained, 0)
        gain = (count - length) * np.log((plain + dust) / (left + dust))
        gain -= (length - 1) * np.log(np.maximum(count, 2))
        # A slow mover's two or three sales fit some length by chance.
        gains[:, column] = np.where((count >= LEAST_TURNS * length) & (sales > 3), gain, -np.inf)
    lengths = np.where(gains.max(axis=1) > EVIDENCE, np.take(LENGTHS, gains.argmax(axis=1)), 0)
    # What most of the others show holds also where the evidence is weak, as for a new customer.
    usual, judged = np.bincount(lengths, minlength=2)[1:].argmax() + 1, count >= 14
    if (lengths == usual).sum() > max(judged.sum() / 2, 2):
        near = gains[:, LENGTHS.index(usual)] > gains.max(axis=1) - EVIDENCE
        lengths[(lengths == 0) | near] = usual
    return lengths


def _profiles(values: Floats, level: Floats, length: int) -> Floats:
    """Each series' own factors, drawn towards the common ones as far as they differ by chance."""
    seen, phases = _by_phase(np.sign(level), length), np.arange(values.shape[1]) % length
    own = ratio(_by_phase(values, length), _by_phase(level, length), 1.0)
    common = ratio((own * seen).sum(axis=0), seen.sum(axis=0), 1.0)
    own = np.where(seen > 0, own, common)
    errors = (ratio(values, level) - own[:, phases]) * (level > 0)
    noise = ratio((errors**2).sum(axis=1), seen.sum(axis=1) - length, np.inf)
    apart = (seen * (own - common) ** 2).sum(axis=1) / (length - 1)
    trust = np.clip(1 - ratio(noise, apart, 1.0), 0, 1)[:, None]
    mixed = np.where((own == 0) & (seen > 3), 0.0, common + trust * (own - common))
    return ratio(mixed, mixed.mean(axis=1, keepdims=True), 1.0)


def _years(values: Floats, weights: Floats, times: Ints) -> tuple[Floats, Flags]:
    """Smooth waves, as a factor for each day of the year would be mostly noise."""
    factors, count = np.ones((len(values), len(times))), (weights > 0).sum(axis=1)
    span = (weights.cumsum(axis=1) > 0).sum(axis=1)
    if not (yearly := (span >= LEAST_YEARS * DAYS_IN_A_YEAR) & (count > span / 2)).any():
        return factors, yearly
    years = (times - values.shape[1]) / DAYS_IN_A_YEAR
    angles = 2 * np.pi * years[:, None] * np.arange(1, WAVES + 1)
    terms = np.c_[np.ones(len(times)), years, np.cos(angles), np.sin(angles)]
    past = terms[: values.shape[1]]
    gram = np.einsum(
        "st,tk->sk", weights**2, (past[..., None] * past[:, None]).reshape(len(past), -1)
    )
    gram = gram.reshape(len(values), terms.shape[1], -1) + 1e-6 * np.eye(terms.shape[1])
    moments = np.einsum("st,tk->sk", weights * values, past)
    fits = [np.linalg.solve(gram[:, :k, :k], moments[:, :k, None])[..., 0] for k in (2, None)]
    total = (values**2).sum(axis=1)
    plain, left = (
        np.maximum(total - (fit * moments[:, : fit.shape[1]]).sum(axis=1), 1e-9 * total + 1e-12)
        for fit in fits
    )
    yearly &= count * np.log(plain / left) > 2 * WAVES * np.log(np.maximum(count, 2)) + EVIDENCE
    middle = ratio((weights * past[:, 1]).sum(axis=1), weights.sum(axis=1))
    mean = (fits[1][:, 0] + fits[1][:, 1] * middle)[:, None]
    waves = 1 + ratio(np.einsum("sk,tk->st", fits[1][:, 2:], terms[:, 2:]), mean)
    return np.where(yearly[:, None], np.maximum(waves, 0.05), factors), yearly
