"""Turns expressions at one node into compiled loops over a rank's block. Knows no economics and no scheme."""
