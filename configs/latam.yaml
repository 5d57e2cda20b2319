# Latin America (LATAM): the median estimates in "Sovereign Debt Default and Climate Risk".
extends: literature
model:
  mu: 0.050
  theta: 0.73
  varphi: 0.34
  sigma_y: 0.054
  sigma_f: 0.028
  g: 0.028
  nu_1: 0.12
  psi_f: 2.5
  f_pre: 0.27
  phi: 0.98
  k_e: 0.045
  nu_1_Q: 24.6

# The region's mean GDP per head over 2013-2023, in international dollars.
mean_output: 16367

# y and B are per head, over mean_output. r_mkt is the market yield.
# r_paper is the model yield that the paper prints: comparison data, which enters no calculation.
countries:
  - {country: Median, y: 1.15, f: 0.47, B: 0.69, r_mkt: 0.0849, r_paper: 0.0849}
  - {country: Peru, y: 0.94, f: 0.47, B: 0.32, r_mkt: 0.0637, r_paper: 0.0630}
  - {country: Colombia, y: 1.14, f: 0.52, B: 0.63, r_mkt: 0.0849, r_paper: 0.0933}
  - {country: Brazil, y: 1.15, f: 0.46, B: 1.02, r_mkt: 0.1040, r_paper: 0.1101}
  - {country: Mexico, y: 1.44, f: 0.49, B: 0.76, r_mkt: 0.0914, r_paper: 0.0878}
  - {country: Chile, y: 1.79, f: 0.32, B: 0.69, r_mkt: 0.0478, r_paper: 0.0590}
