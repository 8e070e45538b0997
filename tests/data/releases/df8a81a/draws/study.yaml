draws: draws.csv
model: {command: "sh model.sh {input} {output}", depends_on: [model.sh]}
method: {name: shapley, samples: 32}
report: {variance_target: 0.5, above: 1}
