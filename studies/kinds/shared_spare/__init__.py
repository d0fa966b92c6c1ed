from studies.kinds.shared_spare.present import Settings, check, run

__all__ = ["Settings", "check", "run"]
