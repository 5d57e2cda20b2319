# A debt axis in B/y, far-field edges, and a box far wider than the tabulated countries.
grid:
  nz: 33
  nf: 41
  nB: 201
  y_min: 0.002
  y_max: 30
  f_hat_max: 3
  B_max: 200
  debt_axis: B/y
time:
  steps: 6
