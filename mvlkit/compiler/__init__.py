"""From a model to diagrams. Internal.

The steps are `lower` (to a graph of a few kinds of node), `rewrite`, `modules`, `orders`, `emit`
(a program for one order) and `race` (the programs against each other). `compiled` runs them.
"""
