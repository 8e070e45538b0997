# The Shapley effects of the model's sectors, from runs of the model itself.
estimates: estimates.csv
covariance: covariance.csv
groups:
  discount: [delta]
  blue_collar:
    [wage_a.constant, wage_a.exp_edu, wage_a.exp_a, wage_a.exp_a_square, wage_a.exp_b,
     wage_a.exp_b_square]
  white_collar:
    [wage_b.constant, wage_b.exp_edu, wage_b.exp_b, wage_b.exp_b_square, wage_b.exp_a,
     wage_b.exp_a_square]
  education:
    [nonpec_edu.constant, nonpec_edu.at_least_twelve_exp_edu, nonpec_edu.not_edu_last_period]
  home: [nonpec_home.constant]
  shocks:
    [shocks_chol.chol_a, shocks_chol.chol_b, shocks_chol.chol_edu, shocks_chol.chol_home,
     shocks_chol.chol_b_a, shocks_chol.chol_edu_a, shocks_chol.chol_edu_b, shocks_chol.chol_home_a,
     shocks_chol.chol_home_b, shocks_chol.chol_home_edu]
model:
  python: model.py:simulate
  vectorized: false
  workdir: shared
outputs: [schooling_gain]
method: {name: shapley, samples: 1024, estimator: one_pass}
report: {title: "Keane-Wolpin: Shapley effects of the sectors"}
