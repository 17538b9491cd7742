"""Chrestenson coefficients: the mean over all state vectors x of c(f(x)) * exp(-2 pi i sum_j w_j x_j / r_j)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..diagram.forest import Forest
from ..diagram.jit import Floats, Ints
from ..progress import Progress

Complexes = NDArray[np.complex128]
BATCH = 1 << 22  # numbers in the working array


def _characters(radix: int) -> Complexes:
    """Return the Chrestenson matrix of one variable: a row for each frequency, and a column for each state."""
    return np.exp(-2j * np.pi * (np.outer(range(radix), range(radix)) % radix) / radix)


def truth_array(forest: Forest) -> Ints:
    """Return a diagram's terminal for every state vector, with an axis for each level."""
    nodes = np.array(forest.roots[0])
    for level, radix in enumerate(forest.radices.tolist()):
        following = np.repeat(nodes[..., None], radix, axis=-1)
        here = (nodes >= forest.starts[level]) & (nodes < forest.starts[level + 1])
        following[here] = forest.layer(level)[nodes[here] - forest.starts[level]]
        nodes = following
    return nodes


def transform(coded: Complexes) -> Complexes:
    """Return the whole spectrum. Its matrix is the Kronecker product of the variables', so it goes axis by axis."""
    for radix in np.shape(coded):
        coded = np.tensordot(coded, _characters(radix) / radix, (0, 1))
    return np.asarray(coded)


def expectation(spectrum: Complexes, rows: Sequence[Floats]) -> complex:
    """Return the mean of the coded function when each variable has its row of probabilities."""
    for row in rows:
        spectrum = np.tensordot(_characters(len(row)).conj() @ row, spectrum, 1)
    return complex(spectrum)


def coefficients(
    forest: Forest, codes: Complexes, terms: Sequence[Sequence[tuple[int, int]]], shown: bool
) -> Complexes:
    """Return a coefficient for each list of levels with their frequencies, from the bottom of the diagram up.

    A character sums to zero, so a path that skips a level with a frequency adds nothing.
    """
    width, result = max(BATCH // int(forest.starts[-1]), 1), np.empty(len(terms), np.complex128)
    matrices = {radix: _characters(radix) / radix for radix in set(forest.radices.tolist())}
    with Progress("Transforming", shown) as progress:
        for start in range(0, len(terms), width):
            batch = terms[start : start + width]
            frequencies = np.zeros((len(forest.radices), len(batch)), np.int64)
            for column, term in enumerate(batch):
                for level, frequency in term:
                    frequencies[level, column] = frequency
            means = np.zeros((forest.starts[-1], len(batch)), np.complex128)
            means[: len(codes)] = codes[:, None]
            for level in reversed(range(len(frequencies))):
                weights, active = (
                    matrices[forest.radices[level]][frequencies[level]],
                    np.flatnonzero(frequencies[level]),
                )
                means[forest.nodes(level)] = np.einsum("nsc,cs->nc", means[forest.layer(level)], weights)
                means[: forest.starts[0], active] = means[forest.starts[level + 1] :, active] = 0.0
            result[start : start + width] = means[forest.roots[0]]
            progress.report(start / len(terms))
    return result
