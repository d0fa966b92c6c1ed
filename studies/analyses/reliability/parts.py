"""A part's life or repair time, as columns of a table of inputs."""

from evaluators.model.checks import HOUR
from evaluators.model.distributions import Distribution


def distribution_columns(time: str, distribution: Distribution | None) -> dict[str, str | float]:
    if distribution is None:
        return {}
    spread = (
        "" if distribution.family in ("exponential", "fixed") else f", cv {distribution.cv:.3g}"
    )
    return {
        f"mean_{time}_h": distribution.mean / HOUR,
        f"{time}_distribution": distribution.family + spread,
    }
