"""The economics, in NumPy alone: parameters, preferences, dynamics and optimal controls."""
