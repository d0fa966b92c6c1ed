"""The results of the reliability models, as `reliability` and `evaluate` show them."""
