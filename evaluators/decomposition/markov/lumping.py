"""Replace many states by few that keep their moments: Gaussian quadrature (Golub and Welsch)."""

import math

import numpy as np

from evaluators.jit.compilation import kernel
from evaluators.model.designs import Floats

VALUE, WEIGHT = range(2)
_NEGLIGIBLE = 3e-5  # of the mean


@kernel
def lump(points: Floats, most: int) -> Floats:
    """At most `most` rows of `VALUE` and `WEIGHT` with the first 2 most - 1 moments of `points`."""
    count = len(points)
    total = 0.0
    for p in range(count):
        total += points[p, WEIGHT]
    jacobi, basis = np.zeros((most, most)), np.zeros((most + 1, count))
    for p in range(count):
        basis[0, p] = math.sqrt(points[p, WEIGHT] / total)
    nodes = 0
    while True:
        for p in range(count):
            basis[nodes + 1, p] = basis[nodes, p] * points[p, VALUE]
        for earlier in range(nodes, -1, -1):
            along = 0.0
            for p in range(count):
                along += basis[nodes + 1, p] * basis[earlier, p]
            for p in range(count):
                basis[nodes + 1, p] -= along * basis[earlier, p]
            if earlier == nodes:
                jacobi[nodes, nodes] = along
        nodes += 1
        rest = 0.0
        for p in range(count):
            rest += basis[nodes, p] ** 2
        rest = math.sqrt(rest)
        if nodes == most or not rest > _NEGLIGIBLE * jacobi[0, 0]:
            break
        jacobi[nodes, nodes - 1] = jacobi[nodes - 1, nodes] = rest
        for p in range(count):
            basis[nodes, p] /= rest
    lumped = np.empty((nodes, 2))
    values, vectors = np.linalg.eigh(jacobi[:nodes, :nodes].copy())
    for node in range(nodes):
        lumped[node, VALUE] = values[node]
        lumped[node, WEIGHT] = total * max(vectors[0, node] ** 2, 1e-30)
    return lumped
