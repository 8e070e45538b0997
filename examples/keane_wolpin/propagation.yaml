# How uncertain are the gain and the choice shares? First write the draws: python draws.py
draws: draws.csv
model:
  python: model.py:simulate
  vectorized: false
  workdir: shared
method: {name: propagation, samples: 10000} # As many as there are draws, so each is run once.
report: {title: "Keane-Wolpin: the uncertainty of the outputs", quantiles: [0.005, 0.995]}
