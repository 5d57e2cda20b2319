"""A parallel solver for the model in "Sovereign Debt Default and Climate Risk"."""
