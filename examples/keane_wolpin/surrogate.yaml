# Shapley effects and what to learn first, from the runs of the propagation. First export those:
#   corrsens export propagation.yaml --output propagation-runs.csv
estimates: estimates.csv
covariance: covariance.csv
data: propagation-runs.csv
outputs: [schooling_gain]
method: pce
report: {title: "Keane-Wolpin: Shapley effects of the parameters"}
