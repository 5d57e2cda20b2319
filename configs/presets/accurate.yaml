# A debt axis in B/y, far-field edges, and a box far wider than the tabulated countries.
grid:
  nz: 21
  nf: 25
  nB: 201
  y_min: 0.002
  y_max: 12
  f_hat_max: 1.5
  B_max: 200
  debt_axis: B/y
time:
  steps: 4
  tolerance: 0.05
solver:
  price_floor: 0.01
