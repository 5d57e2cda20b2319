# Sub-Saharan Africa (SSA): the median estimates in "Sovereign Debt Default and Climate Risk".
extends: literature
model:
  mu: 0.047
  theta: 0.52
  varphi: 0.31
  sigma_y: 0.051
  sigma_f: 0.025
  g: 0.014
  nu_1: 0.16
  psi_f: 2.1
  f_pre: 0.27
  phi: 0.93
  k_e: 0.11
  nu_1_Q: 19.5

# The region's mean GDP per head over 2013-2023, in international dollars.
mean_output: 5460

# y and B are per head, over mean_output. r_mkt is the market yield.
# r_paper is the model yield that the paper prints: comparison data, which enters no calculation.
countries:
  - {country: Median, y: 1.58, f: 0.42, B: 0.75, r_mkt: 0.1004, r_paper: 0.1004}
  - {country: Uganda, y: 0.56, f: 0.70, B: 0.27, r_mkt: 0.1597, r_paper: 0.1309}
  - {country: Zambia, y: 0.71, f: 0.39, B: 0.70, r_mkt: 0.2425, r_paper: 0.1178}
  - {country: Nigeria, y: 1.08, f: 0.66, B: 0.42, r_mkt: 0.1040, r_paper: 0.1295}
  - {country: Kenya, y: 1.13, f: 0.66, B: 0.79, r_mkt: 0.1787, r_paper: 0.2276}
  - {country: Namibia, y: 2.03, f: 0.38, B: 1.37, r_mkt: 0.0968, r_paper: 0.1353}
  - {country: South Africa, y: 2.88, f: 0.45, B: 2.12, r_mkt: 0.0954, r_paper: 0.2029}
  - {country: Botswana, y: 3.36, f: 0.26, B: 0.63, r_mkt: 0.0867, r_paper: 0.0667}
  - {country: Mauritius, y: 4.93, f: 0.21, B: 3.93, r_mkt: 0.0446, r_paper: 0.1756}
