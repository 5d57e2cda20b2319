"""A model file that changes every replaceable function. With all its switches at zero it is the paper's model."""

import numpy as np

from sovdebt_petsc.model import dynamics

PARAMETERS = dict.fromkeys(("harm", "drag", "storms", "fear", "grudge", "penalty", "step_up", "aid", "spill"), 0)


def damage(m, f):
    return dynamics.damage(m, f) + m.harm * np.tanh(f)


def growth(m, y, B, damage):
    return dynamics.growth(m, damage) - m.drag * np.tanh(B / y)


def disaster_rate(m, f):
    return dynamics.disaster_rate(m, f) + m.storms


def priced_disaster_rate(m, y, f, B):
    return dynamics.priced_disaster_rate(m, f) + m.fear * np.tanh(B / y)


def reentry_rate(m, y, f, B):
    return dynamics.reentry_rate(m, f) * (1 - m.grudge * np.tanh(B / y))


def excluded_output(m, y):
    return (1 - m.penalty) * y


def coupon(m, f):
    return m.delta + m.step_up * f


def deficit(m, y, B, c, u, coupon):
    return dynamics.deficit(m, y, B, c, u, coupon) - m.aid * y


def pollution_drift(m, y, f, u, emission_intensity):
    return dynamics.pollution_drift(m, y, f, u, emission_intensity) + m.spill
