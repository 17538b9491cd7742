"""Monte Carlo on the gates themselves, with no diagrams and no cut sets. Internal.

`circuit` lays a top out for the kernels in `lanes`, `proposal` holds what to draw from, `tuning` finds a good
one, and `run` draws the samples in tasks that any executor can take.
"""
