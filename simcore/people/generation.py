"""Draws people from a population. The first so many are the same, however many are drawn."""

from collections.abc import Sequence

import numpy as np

from simcore.arrays import Doubles, Flags, Ints
from simcore.people.bodies import BACKPACK, BICYCLE, BUILDS, CHILD, LOADS, MAN, NOTHING, WOMAN, Bodies
from simcore.people.outlines import Measures, build_bodies
from simcore.people.population import MEASURES, Population, Row, TruncatedNormal
from simcore.people.random import quantiles

_STRIDES = np.sqrt([5, 2, 3, 7]) % 1  # steps round a circle that never fall into a pattern with each other


def generate(population: Population, count: int, seed: Sequence[int]) -> Bodies:
    """Draw `count` bodies from a population. The same seed gives the same bodies."""
    return build_bodies(draw_measures(population, count, seed), round=population.shape == "disc")


def draw_measures(population: Population, count: int, seed: Sequence[int]) -> Measures:
    """Draw the body measures of `count` people from a population."""
    rng = np.random.default_rng([*seed, 1])
    # Evenly spread draws, not random ones, so that even a small crowd has the shares asked for.
    draws = (rng.random(4)[:, None] + _STRIDES[:, None] * np.arange(count)) % 1
    child = draws[0] < population.share_of_children
    build = np.select([child, draws[1] < population.share_of_women], [CHILD, WOMAN], MAN).astype(np.int32)
    loads = [~child & (draws[2] < population.share_of_cyclists), draws[3] < population.share_of_backpacks]
    carries = np.select(loads, [BICYCLE, BACKPACK], NOTHING).astype(np.int32)

    scores, body = rng.standard_normal((count, 12)), np.zeros((count, 4))
    for number, statistics in enumerate(population.builds):
        correlated = scores[build == number, :4] @ np.linalg.cholesky(statistics.correlation_matrix()).T
        body[build == number] = _within_limits(correlated, statistics.spreads())
    if population.table is not None:
        _take_from_table(population.table, build, body, seed)
    for person in population.own:
        if person.number < count:
            build[person.number], carries[person.number] = BUILDS.index(person.build), LOADS.index(person.carries)
            body[person.number] = [getattr(person, name) for name in MEASURES]
    backpack = _within_limits(scores[:, 4:7], population.backpack.spreads())
    backpack *= np.where(build == CHILD, 0.75, 1)[:, None] ** np.array([1, 1, 3])
    return Measures(build, carries, body, backpack, _within_limits(scores[:, 7:], population.bicycle.spreads()))


def table_columns(table: Sequence[Row]) -> tuple[Ints, Doubles]:
    """Return each row's build, or -1, and its measures."""
    builds = [BUILDS.index(row[0]) if row[0] else -1 for row in table]
    return np.array(builds, np.int32), np.array([row[1:] for row in table], float)


def _take_from_table(table: Sequence[Row], build: Ints, body: Doubles, seed: Sequence[int]) -> None:
    """Nobody is taken twice before everyone has been taken once. Those whom it lacks stay as they were drawn."""
    builds, values = table_columns(table)

    def take(wanted: Flags, rows: Flags, stream: int) -> None:
        if rows.any():
            order = np.random.default_rng([*seed, stream]).permutation(np.flatnonzero(rows))
            body[wanted] = values[np.resize(order, wanted.sum())]

    take(~np.isin(build, [CHILD, *np.unique(builds)]), builds < 0, 2)
    for number in range(len(BUILDS)):
        take(build == number, builds == number, 3 + number)


def _within_limits(scores: Doubles, spreads: Sequence[TruncatedNormal]) -> Doubles:
    """Standard normal scores as values of cut-off normal distributions. Ranks, and so correlations, are kept."""
    from scipy.special import ndtr

    shares = ndtr(scores)
    return np.column_stack(
        [quantiles("normal", own, *dict(each).values()) for own, each in zip(shares.T, spreads, strict=True)]
    )
