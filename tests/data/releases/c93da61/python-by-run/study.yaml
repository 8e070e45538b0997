estimates: estimates.csv
covariance: covariance.csv
model: {python: "model.py:cost", vectorized: false, parameters: {fee: 5}}
method: {name: chatterjee, samples: 40}
