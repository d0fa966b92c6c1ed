"""Two unreliable machines of unequal speed, with a continuous buffer between them.

The model is Gershwin and Schick's. It is solved here for the flows through a buffer level, of
which there are two, and in that form it has no special case at equal speeds or equal efficiencies.
"""

import math

from evaluators.jit.compilation import inlined


@inlined
def solve_block(
    u1: float, p1: float, r1: float, u2: float, p2: float, r2: float, size: float
) -> tuple[float, float, float, float, float, float]:
    """Equation (B1): throughput, mean level, and the shares of time starved, slowed from
    upstream, blocked and slowed from downstream.

    u is a machine's speed, p its failure rate at full speed and r its repair rate, all above 0.
    A share of time slowed counts only the speed that is lost.
    """
    backwards = u1 > u2  # holes flow backwards through the same system
    if backwards:
        u1, p1, r1, u2, p2, r2 = u2, p2, r2, u1, p1, r1
    rate, level, starved, slowed, blocked = _slower_first(u1, p1, r1, u2, p2, r2, size)
    if backwards:
        return rate, size - level, blocked, 0.0, starved, slowed
    return rate, level, starved, slowed, blocked, 0.0


@inlined
def _slower_first(
    u1: float, p1: float, r1: float, u2: float, p2: float, r2: float, size: float
) -> tuple[float, float, float, float, float]:
    """Equations (B1) and (B2). With a(x) the downward flow while machine 1 is down, g(x) the
    density while both are up, and d = u2 - u1:  a' = A a - B g,  d g' = D g - C a,  and a = 0 at
    the full buffer."""
    d = max(u2 - u1, 1e-12 * u1)
    t1, t2, per_repair = 1 / u1, 1 / u2, 1 / (r1 + r2)
    a = r1 * (1 + p2 * per_repair) * t2 - p1 * r2 * per_repair * t1
    b = p1 * (1 + r2 * d * per_repair * t1)
    c = r2 * t1 + r1 * t2
    h = d * a - (p1 + p2 - r2 * d * t1)
    root = math.sqrt(h * h + 4 * d * b * c)
    # The exponents are A - B g1 and A + B g2 / d; each root is taken in its stable form.
    if h < 0:
        g1, g2 = 2 * c / (root - h), (root - h) / (2 * b)
    else:
        g1, g2 = (root + h) / (2 * d * b), 2 * d * c / (root + h)
    slow = a - b * g1
    layer = d * a + b * g2  # d times the second exponent, which is always positive
    if a < 0:  # the sum cancels, and the product of the exponents does not
        layer = max(layer, 1e-14 * b * g2)
    fall1, mass1, moment1 = decay(abs(slow), size)
    fall2, mass2, moment2 = decay(layer / d, size)
    if slow < 0:
        at_empty, at_full = 1.0, fall1
    else:
        at_empty, at_full, moment1 = fall1, 1.0, size * mass1 - moment1
    mass2, moment2 = at_full * mass2, at_full * (size * mass2 - moment2)

    # The density of all four states is a weighted sum of a(x) and g(x).
    rising = (1 + p1 * per_repair) * t1
    of_a, of_g = rising + (1 + p2 * per_repair) * t2, 1 + d * rising
    weight1, weight2 = of_a + of_g * g1, of_g * g2 / d - of_a
    a_empty = at_empty - at_full * fall2
    slowed = (a_empty + d * g1 * at_empty + g2 * at_full * fall2) * u2 * t1 / p2
    starved = (a_empty + p1 * slowed) / r1
    blocked = at_full * (d * g1 + g2) / r2
    free = weight1 * mass1 + weight2 * mass2 + slowed + starved
    scale = 1 / (free + blocked)
    level = (weight1 * moment1 + weight2 * moment2 + size * blocked) * scale
    rate = u1 * r1 / (r1 + p1) * free * scale
    return rate, level, starved * scale, slowed * (u2 - u1) * t2 * scale, blocked * scale


@inlined
def decay(rate: float, size: float) -> tuple[float, float, float]:
    """exp(-rate x) at x = size, and its integral and first moment from 0 to there."""
    z = rate * size
    if z < 1e-3:
        mass = 1 - z * (1 / 2 - z * (1 / 6 - z / 24))
        return 1 - z * mass, size * mass, size * size * (1 / 2 - z * (1 / 3 - z / 8))
    fall = math.exp(-z) if z < 700 else 0.0
    mass = (1 - fall) / rate
    return fall, mass, (mass - size * fall) / rate
