"""The analytic methods: a line as blocks of two stations with continuous flow.

`driver` sweeps over the blocks, and `fast` and `markov` each solve one. A label such as (D1) in a
docstring is an equation of docs/theory/.
"""
