# Every step of the application, on samples too small to mean much:
#   ./run application --configfile config/small-application.yaml
application:
  methods:
    propagation: {samples: 200}
    propagation-many: {samples: 64}
    radial: {blocks: 2}
    trajectory: {blocks: 2, candidates: 4}
    search-1: {max_runs: 170}
    search-5: {max_runs: 170}
    search-10: {max_runs: 170}
    search-many: {max_runs: 40}
    alone: {blocks: 8}
    alone-many: {blocks: 2}
    sets: {blocks: 64}
    sectors: {samples: 32}
    radial-few: {blocks: 1}
    radial-many: {blocks: 1}
