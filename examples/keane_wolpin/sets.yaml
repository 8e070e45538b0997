# What does it cost to fix the cheapest parameters of alone.yaml together, and what the set that
# search-many.yaml finds?
estimates: estimates.csv
covariance: covariance.csv
model:
  python: model.py:simulate
  vectorized: false
  workdir: shared
outputs: [schooling_gain]
method:
  name: fixing
  blocks: 2048
  sets:
    one: [shocks_chol.chol_home_b]
    two: [shocks_chol.chol_home_b, shocks_chol.chol_home_edu]
    three: [shocks_chol.chol_home_b, shocks_chol.chol_home_edu, wage_a.exp_b_square]
    home:
      [nonpec_home.constant, shocks_chol.chol_home, shocks_chol.chol_home_a,
       shocks_chol.chol_home_b, shocks_chol.chol_home_edu]
seed: 2 # Other draws than those by which the sets were chosen.
report: {title: "Keane-Wolpin: the cost of fixing sets", threshold: 0.05}
