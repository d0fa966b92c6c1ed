"""The answers about one line or one model, which commands and studies share."""
