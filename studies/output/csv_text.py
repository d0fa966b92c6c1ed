"""Tables as plain comma-separated files, at full precision, that Excel opens safely."""

import pandas as pd

from studies.formats.text.literal_text import escaped


def to_csv(table: pd.DataFrame) -> bytes:
    safe = table.rename(columns=_as_text)
    for at, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(at, pd.array([_as_text(v) for v in table.iloc[:, at]], dtype=object))
    text = safe.to_csv(index=False, lineterminator="\n")
    if "\r" in text:  # the writer quotes a carriage return only if that ends its lines
        text = safe.to_csv(index=False, lineterminator="\r\n")
    # Excel needs a byte-order mark to see UTF-8, and some programs trip over one.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def _as_text(value: object) -> object:
    return escaped(value) if isinstance(value, str) else value
