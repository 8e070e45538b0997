# As surrogate.yaml, from the runs with 50,000 agents. First export those:
#   corrsens export propagation-many.yaml --output propagation-many-runs.csv
estimates: estimates.csv
covariance: covariance.csv
data: propagation-many-runs.csv
outputs: [schooling_gain]
method: pce
report: {title: "Keane-Wolpin: Shapley effects of the parameters, with 50,000 agents"}
