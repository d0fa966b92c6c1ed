"""What if this input were different? One or two inputs of a line or a model, over a range."""

from studies.kinds.sweep.run import check, run
from studies.kinds.sweep.settings import Settings

__all__ = ["Settings", "check", "run"]
