"""Importance of the components of a binary system.

With F the probability that the system fails, q that a component fails, and F1 and F0 the same as F
given that the component has failed or works:

    birnbaum     F1 - F0         criticality  (F1 - F0) q / F
    diagnostic   F1 q / F        raw          F1 / F               rrw  F / F0

F1 and F0 are sums of products, so `rrw` is infinite exactly when F0 is zero.
"""

import numpy as np

from ..diagram.flow import CHANCE, OVER_HIGHEST, OVER_LOWEST
from ..diagram.jit import Floats
from ..errors import InputError
from ..model.expression import Component, Expression, Gate
from .inference import Query, propagate, propagate_back


def check_binary(nodes: list[Expression]) -> None:
    """Raise InputError unless the top, which is last, and its components have two states each."""
    for node in (nodes[-1], *(node for node in nodes if isinstance(node, Component))):
        if node._radix != 2:
            raise InputError(f"importance is for binary systems, but {node._title} has {node._radix} states")


def importance(query: Query, components: list[Component]) -> dict[str, Floats]:
    """Return each measure for all the components, from one forward and one backward pass."""
    model, compiled, failure_state = query.cache.model, query.compiled(), query.options.failure_state
    assert compiled is not None
    for node in (*components, *query.evidence):
        if node in model.families or isinstance(node, Gate):
            raise InputError(
                f"importance needs independent components and evidence on them alone, which {node._title} is not; "
                "see diagnose and without_dependencies"
            )
    masses: list[Floats] = []
    vector = propagate(compiled.parts, compiled.size, query.observed(query.probabilities[:, None]), masses)[:, 0]
    given = np.zeros((compiled.size, 3))
    failed = np.eye(2)[failure_state]
    given[compiled.top] = np.column_stack((failed, failed - failed[0], failed - failed[1]))
    propagate_back(compiled.parts, vector, masses, given)
    reached = np.zeros(compiled.size, np.bool_)
    reached[np.concatenate([part.slots for part in compiled.parts])] = True

    failure = vector[compiled.top][failure_state]
    first = np.array([model.offsets[node] for node in components], np.int64)
    down = np.array([node._failure for node in components], np.int64)
    if_failed, if_working = (np.where(reached[first], given[first + s, CHANCE], failure) for s in (down, 1 - down))
    birnbaum = np.where(down, given[first + 1, OVER_LOWEST], given[first, OVER_HIGHEST])
    q = vector[first + down]
    with np.errstate(all="ignore"):
        return {
            "birnbaum": birnbaum,
            "criticality": birnbaum / failure * q,
            "diagnostic": if_failed * q / failure,
            "raw": if_failed / failure,
            "rrw": failure / if_working,
        }
