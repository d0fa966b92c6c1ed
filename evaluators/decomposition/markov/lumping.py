"""Replace many states by few that keep their moments: Gaussian quadrature (Golub and Welsch)."""

import math

import numpy as np

from evaluators.decomposition.batch import Records
from evaluators.jit.compilation import allocating

POINT = np.dtype([("value", "f8"), ("weight", "f8")])
_NEGLIGIBLE = 3e-5  # of the mean


@allocating
def lump(points: Records, most: int) -> Records:
    """Equation (D9): at most `most` of `POINT`, with the first 2 most - 1 moments of `points`."""
    count = len(points)
    total = 0.0
    for p in range(count):
        total += points[p].weight
    jacobi, basis = np.zeros((most, most)), np.zeros((most + 1, count))
    for p in range(count):
        basis[0, p] = math.sqrt(points[p].weight / total)
    nodes = 0
    while True:
        for p in range(count):
            basis[nodes + 1, p] = basis[nodes, p] * points[p].value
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
    lumped = np.empty(nodes, POINT)
    values, vectors = np.linalg.eigh(jacobi[:nodes, :nodes].copy())
    for node in range(nodes):
        lumped[node].value = values[node]
        lumped[node].weight = total * max(vectors[0, node] ** 2, 1e-30)
    return lumped
