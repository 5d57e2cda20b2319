# What "Sovereign Debt Default and Climate Risk" reports. Comparison data for `reproduce`, and not a config: nothing here
# enters a calculation. The published nu_1_Q and model yields are in the regions' configs.
regions:
  # frequency: nu^Q at the median's pollution, a year (section 5).
  # threshold: B/y at default; r_polluted: the median's yield with 10% more pollution (section 6).
  ssa: {frequency: 3.2, threshold: 2.5, r_polluted: 0.1099}
  latam: {frequency: 3.7, threshold: 3.0, r_polluted: 0.0984}
  sa-apac: {frequency: 1.9, threshold: 3.0, r_polluted: 0.0580}
abating: [Botswana, Mauritius, Malaysia]

# Section 7, for SA-APAC.
abating_with_subsidy: [Median, Thailand, China, Malaysia]
# The effect of raising each parameter. The paper gives these in words, and the coding is model-labelled:
# "no effect" and "limited" are `flat`, and "slightly" or "very low" keep their direction. The effect of k_f on c/y,
# "positive in general" but negative where abatement begins, is `up`.
sensitivity:
  chi: {default_area: flat, abatement_area: flat, c_over_y: up}
  eta: {default_area: up, abatement_area: down, c_over_y: down}
  k_f: {default_area: flat, abatement_area: up, c_over_y: up}
  lambda: {default_area: up, abatement_area: flat, c_over_y: down}
  sigma_f: {default_area: flat, abatement_area: flat, c_over_y: flat}
  theta_D: {default_area: flat, abatement_area: flat, c_over_y: flat}
  varphi: {default_area: flat, abatement_area: down, c_over_y: up}
  g: {default_area: flat, abatement_area: flat, c_over_y: flat}
  nu_0: {default_area: flat, abatement_area: flat, c_over_y: down}
