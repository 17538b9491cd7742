"""Timing two sides in turn."""

import gc
import multiprocessing
import statistics
import subprocess
import tempfile
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from lxml import etree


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


def _measured(work, small, size):
    work(small)  # which loads the kernels
    seconds = statistics.median(timed(partial(work, size))[0] for _ in range(3))
    tracemalloc.start()
    work(size)
    return seconds, tracemalloc.get_traced_memory()[1]


def growth(title, work, small, *sizes):
    """Print the median time and the peak memory of `work` for each size, each in a process of its own."""
    rows = []
    for label, size in sizes:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            rows.append(pool.submit(_measured, work, small, size).result())
        print(f"| {title}, {label} | {shown(rows[-1][0])} | {rows[-1][1] / 1e6:.3g} MB |", flush=True)
    print("| Growth | {:.1f} | {:.1f} |".format(*np.divide(rows[-1], rows[0])))


def scram(*arguments):
    """Run SCRAM, and return its report."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["scram", "--bdd", "-l", "1", *arguments, "-o", Path(folder, "report.xml")], check=True)
        return etree.parse(Path(folder, "report.xml"))
