import pytest

from evaluators.errors import recorded_warnings
from studies.analyses.fitting.fit import fit_log


@pytest.fixture
def fit(tmp_path):
    """Fit a log that is given as text. Gives the figures, with the `warnings` and the `result`."""

    def fitted(text, line=None, *, reasons=None, **options):
        (tmp_path / "log.csv").write_text(text, encoding="utf-8")
        if reasons:
            (mapping := tmp_path / "reasons.csv").write_text(reasons, encoding="utf-8")
        with recorded_warnings(quietly=True) as noted:
            result = fit_log(tmp_path / "log.csv", line, reasons=reasons and mapping, **options)
        causes = {
            (row.station, row.cause): (row.stops, round(60 * row.down_h, 3))
            for row in result.table.itertuples()
        }
        return {**result.figures, "minutes": causes, "warnings": " ".join(noted), "result": result}

    return fitted
