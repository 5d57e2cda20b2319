"""A budget with a bill for cleaning up: while it has market access, the country spends `clean_up` × f × y a year.

    sovdebt solve sa-apac --model examples/clean_up_budget.py --set clean_up=0.03 -o clean-up.h5
    sovdebt simulate clean-up.h5 --model examples/clean_up_budget.py

The solve takes about 20 s on one core, and some seconds more the first time, to compile.
"""

from sovdebt_petsc.model import dynamics

PARAMETERS = {"clean_up": {"default": 0.02, "meaning": "Share of output spent at f = 1", "within": "[0, 0.5]"}}


def deficit(m, y, f, B, c, u, coupon):
    return dynamics.deficit(m, y, B, c, u, coupon) + m.clean_up * f * y
