# South Asia and Asia-Pacific (SA-APAC): the median estimates in "Sovereign Debt Default and Climate Risk".
extends: literature
model:
  mu: 0.058
  theta: 0.48
  varphi: 0.35
  sigma_y: 0.039
  sigma_f: 0.022
  g: 0.021
  nu_1: 0.22
  psi_f: 2.1
  f_pre: 0.27
  phi: 0.99
  k_e: 0.064
  nu_1_Q: 10.1

# The region's mean GDP per head over 2013-2023, in international dollars.
mean_output: 8946

# y and B are per head, over mean_output. r_mkt is the market yield.
# r_paper is the model yield that the paper prints: comparison data, which enters no calculation.
countries:
  - {country: Median, y: 1.54, f: 0.45, B: 0.72, r_mkt: 0.0556, r_paper: 0.0556}
  - {country: Pakistan, y: 0.75, f: 0.61, B: 0.57, r_mkt: 0.1071, r_paper: 0.0781}
  - {country: Bangladesh, y: 0.89, f: 0.57, B: 0.35, r_mkt: 0.0766, r_paper: 0.0564}
  - {country: India, y: 0.94, f: 0.53, B: 0.77, r_mkt: 0.0705, r_paper: 0.0726}
  - {country: Philippines, y: 1.17, f: 0.53, B: 0.68, r_mkt: 0.0584, r_paper: 0.0632}
  - {country: Sri Lanka, y: 1.59, f: 0.31, B: 1.84, r_mkt: 0.0528, r_paper: 0.0687}
  - {country: Viet Nam, y: 1.48, f: 0.37, B: 0.50, r_mkt: 0.0261, r_paper: 0.0499}
  - {country: Indonesia, y: 1.64, f: 0.46, B: 0.64, r_mkt: 0.0678, r_paper: 0.0540}
  - {country: Thailand, y: 2.36, f: 0.44, B: 1.45, r_mkt: 0.0340, r_paper: 0.0631}
  - {country: China, y: 2.39, f: 0.30, B: 1.99, r_mkt: 0.0351, r_paper: 0.0626}
  - {country: Malaysia, y: 3.89, f: 0.29, B: 2.60, r_mkt: 0.0422, r_paper: 0.0639}
