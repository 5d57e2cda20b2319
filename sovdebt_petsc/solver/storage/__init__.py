"""Writes results and checkpoints, and reads checkpoints."""
