"""Prints, as JSON, the error of each operator on a smooth field, on three grids of each kind."""

import json

import numpy as np
from mpi4py import MPI
from sovdebt_petsc.model.controls import Choice, Sided
from sovdebt_petsc.solver.scheme.differences import Differences

from sovdebt_petsc import load_config
from sovdebt_petsc.model import dynamics
from sovdebt_petsc.solver.scheme.equations import Equations
from sovdebt_petsc.solver.scheme.grid import Grid

H = 1e-3
SIZES = {"paper": (25, 49, 97), "accurate": (21, 41, 81)}


def field(y, f, B):
    """Monotone in each variable, and flat in y at fixed B/y as y falls to zero."""
    return (2 + y / (1 + 0.2 * y)) * (2 + np.sin(0.5 * f)) / (1 + 0.3 * B / y)


def errors(preset, n):
    # A large σ_y makes the diffusion count, and keeps the debt axis fine enough to add none.
    keys = {"nz": n, "nf": n, "nB": 2 * n - 1, "sigma_y": 0.4, "sigma_f": 0.2, "gamma": 2.5, "psi": 1, "y_min": 0.002}
    config = load_config("sa-apac", preset, keys | ({"y_min": 0.05} if preset == "paper" else {}))
    m, grid = config.model, Grid(config.grid, config.model, MPI.COMM_WORLD)
    eq = Equations(grid, config)
    y, f, B = grid.y, grid.f, grid.b * grid.y
    window = (y > 1.5) & (y < 4) & (f > 0.5) & (f < 1) & (grid.b > 0.3) & (grid.b < 1.2)

    def error(found, exact):
        return (grid.total(np.sum((found - exact) ** 2 * window)) / grid.total(window.sum())) ** 0.5

    found = {}
    for name, process, k in (("value", eq.values, 1 - m.gamma), ("price", eq.prices, 0.0)):

        def exact(dz=0.0, df=0.0, dB=0.0, k=k):
            return np.exp(k * dz) * field(y * np.exp(dz), f + df, B + dB)

        X, motion = Differences(grid, grid.full(exact())), process.motion
        still = Choice(1.0, 0.0, 0.0, Sided(0.0, 0.0), Sided(grid.full(0.0), grid.full(0.0)))
        local = motion.generator(X, still, motion.b_drift)(X)
        nodes, weights = np.polynomial.laguerre.laggauss(16)
        after = sum(w * exact(-x / m.beta) for x, w in zip(nodes, weights, strict=True))
        mean = m.beta / (m.beta + k) if grid.ratio else 1.0
        found[f"{name} disasters"] = error(mean * process.jumps.expectation(X), after)

        rate = process.rate / mean
        output = (dynamics.growth(m, f) - m.sigma_y**2 / 2) * (exact(H) - exact(-H)) / (2 * H)
        output += m.sigma_y**2 / 2 * (exact(H) - 2 * exact() + exact(-H)) / H**2
        pollution = m.sigma_f**2 / 2 * (exact(0, H) - 2 * exact() + exact(0, -H)) / H**2
        potential = process.potential - rate * (mean - 1)
        found[f"{name} growth and diffusion"] = error(local + potential * X.field, output + pollution)

    for sign in (1, -1):
        push = Sided.parts(grid.full(sign))
        moved = motion.generator(X, still._replace(pollution=push), motion.b_drift)(X) - local
        found[f"pollution drift {sign}"] = error(moved, sign * (exact(0, 1e-5) - exact(0, -1e-5)) / 2e-5)
        moved = motion.generator(X, still._replace(debt=push), motion.b_drift)(X) - local
        found[f"debt drift {sign}"] = error(moved, sign * y * (exact(0, 0, 1e-5) - exact(0, 0, -1e-5)) / 2e-5)
    found["default"] = error(eq.after_default(X.field), field(m.eta * y, f, B))
    found["re-entry"] = error(eq.after_reentry(X.field), field(y, f, m.theta_D * B))
    grid.destroy()
    return found


results = {preset: [errors(preset, n) for n in sizes] for preset, sizes in SIZES.items()}
if MPI.COMM_WORLD.rank == 0:
    print(json.dumps(results))
