"""How many machines should share one spare? Świć and Mazurek's scan of a synchronous line."""
