"""The time loop, and how the equations are solved at one date. Knows no economics."""
