# %% [markdown]
# # Screening your own model
#
# Suppose that you have estimated five parameters of a growth model, and want to know which of
# them a later, costly analysis may treat as constants.
#
# ## Declare the inputs
#
# Estimates with their covariance are jointly normal inputs. For other shapes, give `cs.Inputs` a
# SciPy distribution for each input and a correlation matrix.

# %%
import numpy as np
import pandas as pd

import corrsens as cs

mean = pd.Series({"rate": 0.3, "capacity": 1000, "start": 20, "harvest": 0.05, "loss": 0.5})
sd = np.array([0.02, 80, 2, 0.008, 0.1])
correlation = np.eye(5)
correlation[0, 2] = correlation[2, 0] = -0.7
correlation[0, 1] = correlation[1, 0] = -0.3
covariance = pd.DataFrame(correlation * np.outer(sd, sd), mean.index, mean.index)
inputs = cs.Inputs.normal(mean, covariance)
inputs

# %% [markdown]
# ## Plan, and run the model
#
# The model gets one row for each run, and returns one value for each row.


# %%
def population(x):
    rate, capacity, size, harvest, loss = x.T
    for _ in range(20):
        size = size + rate * size * (1 - size / capacity) - harvest * size - loss
    return size


plan = cs.plan_screening(inputs, blocks=64, rng=0)
y = population(plan.points)
result = plan.analyze(y, outputs=["population"])
plan

# %% [markdown]
# ## Read the answer
#
# `share` is the share of the output's variance that is at stake if the input is fixed. An input
# is fixable when the whole interval of that share lies below the threshold, for both effects. A
# share can exceed 1 where correlated inputs offset each other: fixing one ends that balance.

# %%
result.fixing(threshold=0.01).round(4)

# %% [markdown]
# In the *correlated* effect the other inputs follow a change of this one; in the *uncorrelated*
# effect they stay put. The two can differ widely, and either is enough for an input to matter.

# %%
figure = result.plot()

# %% [markdown]
# A σ that is small beside μ* means that the model is nearly linear in that input.

# %%
figure = result.plot("morris")

# %% [markdown]
# ## Add blocks to narrow the intervals
#
# With the same seed, a larger plan begins with the points that you have run already.

# %%
larger = cs.plan_screening(inputs, blocks=512, rng=0)
new_points = larger.points[len(y) :]
result = larger.analyze(np.concatenate([y, population(new_points)]), outputs=["population"])
verdicts = result.fixing(threshold=0.01)
verdicts.round(4)

# %% [markdown]
# ## Fix what can be fixed, and share out the variance of the rest

# %%
fixable = verdicts.query("verdict == 'fixable'")["input"]
shares = cs.plan_sobol(inputs.fix(mean[fixable]), samples=2048, rng=0).run(population)
shares.prioritization().round(3)

# %% [markdown]
# If your model is slow or can crash, describe it in a study file instead. `corrsens init` writes
# an example, and `corrsens run` keeps each finished run on disk.
