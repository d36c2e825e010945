"""Published distributions of pre-movement time, as the keys of a delay. docs/pre-movement.md has the sources."""

import math
from typing import Any, NamedTuple

_Z_99 = 2.326348  # standard deviations from the median to the 99th percentile


class Preset(NamedTuple):
    """A named distribution of times."""

    label: str
    keys: dict[str, Any]


def _lognormal(mu: float, sigma: float, **more: float) -> dict[str, Any]:
    """From the mean and the standard deviation of the logarithm of the time in seconds."""
    mean = math.exp(mu + sigma**2 / 2)
    spread = mean * math.sqrt(math.expm1(sigma**2))
    return {"distribution": "lognormal", "mean": round(mean, 3), "spread": round(spread, 3), **more}


def _between(first: float, last: float) -> dict[str, Any]:
    """The lognormal distribution with a given 1st and 99th percentile, in minutes."""
    return _lognormal(math.log(60 * math.sqrt(first * last)), math.log(last / first) / (2 * _Z_99))


PRESETS = {
    "imo_day": Preset("IMO: ship by day", _lognormal(3.44, 0.94, most=300)),
    "imo_night": Preset("IMO: ship by night", _lognormal(3.95, 0.84, most=300, offset=400)),
    "pd7974_a_m1": Preset("PD 7974-6: office, M1", _between(0.5, 1.5)),
    "pd7974_a_m2": Preset("PD 7974-6: office, M2", _between(1, 3)),
    "pd7974_b_m1": Preset("PD 7974-6: shop or hall, M1", _between(0.5, 2.5)),
    "pd7974_b_m2": Preset("PD 7974-6: shop or hall, M2", _between(1, 4)),
    "pd7974_ci_m2": Preset("PD 7974-6: dwelling, M2", _between(5, 10)),
    "pd7974_cii_m1": Preset("PD 7974-6: serviced flats, M1", _between(10, 30)),
    "pd7974_cii_m2": Preset("PD 7974-6: serviced flats, M2", _between(15, 40)),
    "pd7974_ciii_m1": Preset("PD 7974-6: hotel, M1", _between(15, 30)),
    "pd7974_ciii_m2": Preset("PD 7974-6: hotel, M2", _between(20, 40)),
    "pd7974_e_m1": Preset("PD 7974-6: station, M1", _between(1.5, 5.5)),
    "pd7974_e_m2": Preset("PD 7974-6: station, M2", _between(2, 7)),
}
