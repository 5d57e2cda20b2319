"""The model's parameters, under the paper's symbols."""

from dataclasses import dataclass, fields

from .keys import key
from .variant import Variant


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The `model` section. Output and debt are in units of the region's mean output per head."""

    psi: float = key("Elasticity of intertemporal substitution ψ", within="(0, inf)")
    gamma: float = key("Relative risk aversion γ", within="(1, inf)")
    rho: float = key("Rate of time preference ρ", "1/year", "(0, inf)")
    delta: float = key("Risk-free rate and coupon δ", "1/year", "(0, inf)")
    lambda_: float = key("Amortisation rate of the bond λ", "1/year", "(0, inf)")
    theta_D: float = key("Share of the debt that survives a default θ_D", within="[0, 1]")
    eta: float = key("Share of output that survives a default η", within="(0, 1]")
    chi: float = key("Rate of re-entry to the market χ", "1/year", "[0, inf)")
    beta: float = key("Power-law exponent β of the share of output that survives a disaster", within="(0, inf)")
    nu_0: float = key("Disaster frequency without pollution ν₀", "1/year", "[0, inf)")
    nu_1: float = key("Disaster frequency added at f = 1, ν₁", "1/year", "[0, inf)")
    nu_1_Q: float = key("ν₁ under the pricing measure", "1/year", "[0, inf)")
    psi_f: float = key("Exponent of pollution in the disaster frequency ψ_f", within="[0, inf)")
    mu: float = key("Growth rate of output before damage μ", "1/year", "(-inf, inf)")
    theta: float = key("Damage exponent θ in D = φ f^(1+θ)", within="[-1, inf)")
    phi: float = key("Damage scale φ in D = φ f^(1+θ)", within="[0, inf)")
    varphi: float = key("Natural decay rate of pollution", "1/year", "(0, inf)")
    sigma_y: float = key("Volatility of output σ_y", "1/√year", "[0, inf)")
    sigma_f: float = key("Volatility of pollution σ_f", "1/√year", "[0, inf)")
    g: float = key("Rate at which emissions per unit of output fall", "1/year", "[0, inf)")
    f_pre: float = key("Unavoidable pollution; f = f_pre + f̂", within="[0, inf)")
    k_e: float = key("Pollution added per unit of output at t = 0", within="[0, inf)")
    k_f: float = key("Pollution removed per unit of abatement spending", within="[0, inf)")
    u_bar: float = key("Largest share of output spent on abatement ū", within="[0, 1)")
    p: float = key("Share of abatement spending refunded while in the market", within="[0, 1]", default=0.0)
    alpha_chi: float = key("Re-entry arrives at the rate χ exp(-α_χ f)", within="[0, inf)", default=0.0)
    default_option: bool = key("Whether the country may default; `false` solves the paper's v^nd", default=True)

    variant: Variant = Variant()  # noqa: RUF009 (it is frozen)
    """What a model file changes."""
    added: tuple[tuple[str, float], ...] = ()
    """The name and value of each parameter that the file adds. Each is an attribute too."""

    def __post_init__(self) -> None:
        vars(self).update(self.added)

    def formula(self, name: str) -> str | None:
        """The formula that replaces this function of `dynamics`, if one does."""
        return dict(self.variant.formulas).get(name)

    def numbers(self) -> dict[str, float]:
        """Every parameter's value under the name of its attribute, the added ones included."""
        return {f.name: getattr(self, f.name) for f in fields(self) if "key" in f.metadata} | dict(self.added)
