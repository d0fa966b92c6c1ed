"""The long-run distribution of a sparse Markov chain, with its rare states as right as the rest."""

import numpy as np
import scipy  # its subpackages load on first use

from evaluators.errors import InputError
from evaluators.model.designs import Floats, Integers

MAX_STATES = 200_000

_LARGEST_ELIMINATED = 600
_BALANCE = 1e-12  # the relative change of any state in a sweep, at which the solution is accepted
_SWEEPS, _ROUNDS = 12, 40
_TINY = 1e-290


def stationary(size: int, source: Integers, target: Integers, weight: Floats) -> Floats:
    """Solve the balance of the given rates, or of transition probabilities.

    Every state must lead to state 0. States should come in the order of their distance from it.
    """
    moves = source != target
    rates = scipy.sparse.csr_array(
        (weight[moves], (source[moves], target[moves])), shape=(size, size)
    )
    if not rates[[0]].sum():  # the first state is never left
        return np.eye(1, size)[0]
    shares = _eliminate(rates.toarray()) if size <= _LARGEST_ELIMINATED else _iterate(rates)
    return shares / shares.sum()


def _eliminate(rates: Floats) -> Floats:
    """The elimination of Grassmann, Taksar and Heyman, which never subtracts."""
    size = len(rates)
    leaving = np.ones(size)
    for state in range(size - 1, 0, -1):
        leaving[state] = max(rates[state, :state].sum(), _TINY)
        sources = np.flatnonzero(rates[:state, state])
        onward = rates[state, :state] / leaving[state]
        rates[sources, :state] += rates[sources, state, None] * onward
    shares = np.zeros(size)
    shares[0] = 1.0
    for state in range(1, size):
        shares[state] = shares[:state] @ rates[:state, state] / leaving[state]
        shares /= max(shares[state], 1.0)
    return shares


def _iterate(rates: "scipy.sparse.csr_array") -> Floats:
    """Gauss-Seidel sweeps, sped up by GMRES on each state's relative error."""
    from scipy.sparse.linalg import LinearOperator, gmres, splu

    size = rates.shape[0]
    leaving = scipy.sparse.diags_array(np.maximum(rates.sum(axis=1), _TINY))
    inflow = rates.T.tocsr()
    below, above = scipy.sparse.tril(inflow, format="csr"), scipy.sparse.triu(inflow, format="csr")
    forward, backward = (
        splu((leaving - part).tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0.0)
        for part in (below, above)
    )

    def sweep(shares: Floats) -> Floats:
        return forward.solve(above @ backward.solve(below @ shares))

    shares = np.zeros(size)
    shares[0] = leaving.diagonal()[0]
    shares = forward.solve(shares)  # a sweep loses all, if no state near the first leads back
    for _ in range(_ROUNDS):
        for _ in range(_SWEEPS):
            shares = sweep(shares)
            shares /= shares.sum()
        scale = np.maximum(shares, _TINY)
        change = (sweep(shares) - shares) / scale
        if np.abs(change).max() < _BALANCE:
            return shares
        relative = LinearOperator(
            (size, size), lambda error, scale=scale: error - sweep(error * scale) / scale
        )
        error, _ = gmres(relative, change, rtol=1e-6, atol=_BALANCE / 10, restart=40, maxiter=1)
        shares = np.maximum(shares + error * scale, shares / 100)
    raise InputError(
        f"the Markov chain of {size:,} states did not converge, as it is nearly always short of "
        "repairs. Check the units of the times, or use fewer spare units."
    )
