"""The workbench, a local page. Only `server`, `transfers` and `screens` need the extra `app`."""
