"""Damage that levels off: D(f) = d / (1 + d / saturation), where d = φ f^(1+θ) is the paper's damage.

Slight pollution does the same harm as in the paper, but no amount takes more than the share `saturation` of growth.

    sovdebt solve sa-apac --model examples/saturating_damage.py -o saturating.h5
    sovdebt sensitivity sa-apac --model examples/saturating_damage.py --vary saturation

The solve takes about 20 s on one core, and some seconds more the first time, to compile.
"""

PARAMETERS = {
    "saturation": {"default": 0.5, "meaning": "Largest share of growth that pollution can take", "within": "(0, inf)"},
}


def damage(m, f):
    unbounded = m.phi * f ** (1 + m.theta)
    return unbounded / (1 + unbounded / m.saturation)
