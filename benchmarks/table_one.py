"""The largest row of Table I of Nagayama and others: the other methods against MDD path traversal."""

from functools import partial

from timing import compare

import mvlkit as mv


def run(_corpus):
    ask = mv.lab.staircase(15, 100_000).probabilities
    ways = {
        "hybrid, cut by the cost model": partial(ask, method="hybrid"),
        "hybrid, cut at two thirds": partial(ask, method="hybrid", cut="two_thirds"),
        "EVMDD paths": partial(ask, method="evmdd_paths"),
        "the default method": ask,
    }
    for title, way in ways.items():
        compare(f"Table I, n = 15, m = 100,000: {title}", way, partial(ask, method="mdd_paths"), "MDD paths", 31)
