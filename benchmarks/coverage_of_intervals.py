"""How often importance sampling's 95% interval holds the exact value, over 200 seeds that each tune afresh."""

import statistics
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import mvlkit as mv

SEEDS = 200


def trial(system, seed):
    return system.simulate(10**5, seed=seed, method="importance").to_frame().loc[1]


def run(corpus):
    for name in ("das9204", "edf9206"):
        system = mv.read(corpus / "aralia" / f"{name}.xml").with_options(progress=False)
        exact = system.probabilities()[1]
        with ProcessPoolExecutor() as pool:
            rows = list(pool.map(partial(trial, system), range(SEEDS), chunksize=10))
        covered, error = (
            sum(row.lower <= exact <= row.upper for row in rows),
            statistics.median(row.standard_error for row in rows),
        )
        print(f"| {name} | {covered} of {SEEDS} | {error / exact:.2%} |")
