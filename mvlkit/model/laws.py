"""Lifetimes, which give an event's probability at the mission time, and deviates, which make a number uncertain.

Rates are per hour and times are in hours. Any argument can be a number or a quantity.
"""

import math
from typing import Any

from ..errors import InputError, quoted
from .quantity import MISSION_TIME, Amount, Quantity


def exponential(rate: Amount) -> Quantity:
    """Return the probability of having failed at a constant rate, with no repair.

    >>> round(exponential(1e-3).value(mission_time=100), 6)
    0.095163
    """
    return Quantity("exponential", (rate, MISSION_TIME))


def weibull(scale: Amount, shape: Amount, shift: Amount = 0) -> Quantity:
    """Return 1 - exp(-((t - shift) / scale) ^ shape), which is 0 before `shift`."""
    return Quantity("Weibull", (scale, shape, shift, MISSION_TIME))


def repairable(rate: Amount, repair_rate: Amount, on_demand: Amount = 0) -> Quantity:
    """Return the unavailability of a part that is repaired, and that starts failed with probability `on_demand`."""
    return Quantity("GLM", (on_demand, rate, repair_rate, MISSION_TIME))


def periodic_test(
    rate: Amount, interval: Amount, first: Amount = 0, repair_rate: Amount | None = None, *,
    duration: Amount = 0, test_rate: Amount | None = None, test_failure: Amount = 0, available: bool = True,
    coverage: Amount = 1, bad_restart: Amount = 0,
) -> Quantity:  # fmt: skip
    """Return the unavailability of a part whose failure stays hidden until a test, at `first` and every `interval`.

    With no `repair_rate`, repair is instant. The other arguments need one: a test lasts `duration`, during which
    the part fails at `test_rate` and may not be `available`; starting it breaks the part with probability
    `test_failure`; it finds a failure with probability `coverage`; and a repair fails with probability `bad_restart`.
    """
    details = (test_failure, duration, float(bool(available)), coverage, bad_restart)
    if test_rate is None and details == (0, 0, 1, 1, 0):
        repair = () if repair_rate is None else (repair_rate,)
        return Quantity("periodic-test", (rate, *repair, interval, first, MISSION_TIME))
    if repair_rate is None:
        raise InputError("a periodic test that takes time or is imperfect needs a repair_rate")
    during = rate if test_rate is None else test_rate
    return Quantity("periodic-test", (rate, during, repair_rate, interval, first, *details, MISSION_TIME))


def lifetime(distribution: Any) -> Quantity:
    """Return the probability that a time to failure, with a frozen SciPy distribution, is within the mission time."""
    name, shapes, shift, scale = _unpacked(distribution)
    if name in ("expon", "weibull_min") and shift >= 0:
        return weibull(scale, shapes[0] if shapes else 1, shift)
    return Quantity("cdf", (MISSION_TIME,), distribution)


def lognormal(mean: Amount, error_factor: Amount, confidence: Amount = 0.95) -> Quantity:
    """Return an uncertain number whose quantile at `confidence` is `error_factor` times its median."""
    return Quantity("lognormal-deviate", (mean, error_factor, confidence))


def uncertain(distribution: Any) -> Quantity:
    """Return an uncertain number with a frozen SciPy distribution. Outside `uncertainty` it is its mean."""
    name, shapes, shift, scale = _unpacked(distribution)
    if name in ("uniform", "norm"):
        return Quantity(f"{name.replace('norm', 'normal')}-deviate", (shift, scale + shift * (name == "uniform")))
    if name == "lognorm" and not shift:
        return Quantity("lognormal-deviate", (math.log(scale), *shapes))
    if (name == "gamma" or (name == "beta" and scale == 1)) and not shift:
        return Quantity(f"{name}-deviate", [*shapes, scale][:2])
    return Quantity("draw", (), distribution)


def _unpacked(frozen: Any) -> tuple[str, list[float], float, float]:
    """Return a distribution's name, shapes, location and scale, so that those Open-PSA has can be written to it."""
    if not all(hasattr(frozen, name) for name in ("dist", "args", "kwds", "cdf")):
        raise InputError(f"expected a SciPy distribution with its parameters, such as gamma(2), not {quoted(frozen)}")
    support = frozen.support()[0]
    if getattr(support, "ndim", 0) or math.isnan(support):
        raise InputError(f"the parameters of this {frozen.dist.name} distribution must be single numbers in its domain")
    names = (frozen.dist.shapes or "").replace(",", " ").split()
    given = {"loc": 0, "scale": 1} | dict(zip([*names, "loc", "scale"], frozen.args, strict=False)) | frozen.kwds
    return frozen.dist.name, [given[name] for name in names], given["loc"], given["scale"]
