"""A part's life or repair time, as columns of a table of inputs."""

from evaluators.model.distributions import Distribution
from evaluators.model.line import HOUR


def law_columns(time: str, law: Distribution | None) -> dict[str, str | float]:
    if law is None:
        return {}
    spread = "" if law.family in ("exponential", "fixed") else f", cv {law.cv:.3g}"
    return {f"mean_{time}_h": law.mean / HOUR, f"{time}_distribution": law.family + spread}
