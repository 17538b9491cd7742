"""Timing two sides in turn."""

import gc
import statistics
import time

import numpy as np


def timed(work):
    """Return the seconds that `work` takes, and its result."""
    gc.collect()
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def compare(title, ours, theirs, peer, repeats=5, rel=1e-9):
    """Warm both sides up, check that they agree, then print the medians of runs that alternate."""
    np.testing.assert_allclose(ours(), theirs(), rtol=rel)
    times = [(timed(ours)[0], timed(theirs)[0]) for _ in range(repeats)]
    medians = [statistics.median(side) for side in zip(*times, strict=True)]
    report(title, *medians, peer)
    return medians


def shown(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def report(title, ours, theirs, peer):
    print(f"| {title} | {shown(ours)} | {peer} {shown(theirs)} | {float(f'{theirs / ours:.3g}'):,g} |", flush=True)
