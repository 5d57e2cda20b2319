# What the three regions share in "Sovereign Debt Default and Climate Risk".
model:
  # From the paper's table of values taken from the literature.
  psi: 2/3
  gamma: 2.0
  rho: 0.052
  delta: 0.040
  nu_0: 0.0036
  theta_D: 0.50
  lambda: 0.264
  eta: 0.75
  chi: 0.25
  beta: 6.27
  # Set by the paper's authors, from neither the literature nor data.
  k_f: 0.20
  u_bar: 0.20
