"""The `capacity` study: what to buy in which year."""
