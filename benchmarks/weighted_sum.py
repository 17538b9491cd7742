"""Two thresholds on the weighted total of 100 four-state components, against relibmss."""

import numpy as np
import relibmss
from timing import compare

import mvlkit as mv


def run(_corpus):
    rng = np.random.default_rng(1)
    weights = rng.integers(1, 10, 100).tolist()
    rows = {f"x{i}": row for i, row in enumerate(rng.dirichlet([2] * 4, 100).tolist())}
    low, high = (round(share * 3 * sum(weights)) for share in (0.45, 0.55))

    def ours():
        parts = [
            mv.Component(name, row, performance=[weight * state for state in range(4)])
            for (name, row), weight in zip(rows.items(), weights, strict=True)
        ]
        return mv.System(mv.threshold(mv.total(parts), low, high)).probabilities()

    def theirs():
        mss = relibmss.MSS()
        terms = [mss.defvar(name, 4) * weight for name, weight in zip(rows, weights, strict=True)]
        mss.set_varorder(list(rows))
        total = sum(terms[1:], terms[0])  # each term lands on top: the fastest form that we found
        diagram = mss.getmdd(mss.ifelse(total >= high, 2, mss.ifelse(total >= low, 1, 0)))
        return [diagram.prob(rows, [state]) for state in range(3)]

    compare("Two thresholds on a total of 100 four-state components", ours, theirs, "relibmss", 3)
