"""The probability of each state of a top."""

import numpy as np

from .. import limits
from ..compiler.compiled import Compiled
from ..diagram import flow
from ..diagram.jit import Floats
from ..diagram.paths import walk_paths
from ..progress import Progress

BATCH = 1 << 21  # numbers in the working arrays of a sweep, so that they stay in the processor's cache
MOST_SETS = 64


def propagate(compiled: Compiled, sets: Floats, masses: list[Floats] | None = None) -> Floats:
    """Extend each column of component probabilities by those of the modules, one visit per node.

    What reaches each node of each part is added to `masses`, if that is given.
    """
    vector = np.empty((compiled.size, sets.shape[1]))
    vector[: len(sets)] = sets
    for part in compiled.parts:
        mass = np.zeros((part.forest.starts[-1], sets.shape[1]))
        flow.forward(*part.arrays, vector, mass)
        if masses is not None:
            masses.append(mass)
    return vector


def state_probabilities(compiled: Compiled, probabilities: Floats) -> Floats:
    """Return the probability of each state of the top."""
    return propagate(compiled, probabilities[:, None])[compiled.top, 0]


def sweep(compiled: Compiled, base: Floats, slots: list[int], changes: Floats, show_progress: bool) -> Floats:
    """Return the top's probabilities for each row of `changes`, which replaces `base[slots]`."""
    largest = max(compiled.size, *(int(part.forest.starts[-1]) for part in compiled.parts))
    width = min(MOST_SETS, max(BATCH // largest, 8 if largest < 4 * BATCH else 1))
    results = np.empty((len(changes), compiled.top.stop - compiled.top.start))
    with Progress("Sweeping", show_progress) as progress:
        for start in range(0, len(changes), width):
            rows = changes[start : start + width]
            sets = np.repeat(base[:, None], len(rows), axis=1)
            sets[slots] = rows.T
            results[start : start + width] = propagate(compiled, sets)[compiled.top].T
            progress.report(start / len(changes))
    return results


def by_paths(whole: Compiled, probabilities: Floats, show_progress: bool) -> Floats:
    """Return the probability of each state by walking every path of the whole diagram."""
    (part,) = whole.parts
    paths = sum(part.forest.count(paths=True))
    limits.check(paths, limits.PATHS, "paths to walk; the default method does not walk paths")
    with Progress("Walking paths", show_progress) as progress:
        totals = walk_paths(part.forest, part.slots, probabilities, lambda done: progress.report(done / paths))
    return totals[: whole.top.stop - whole.top.start]
