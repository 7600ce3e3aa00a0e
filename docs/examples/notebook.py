"""Look at one run, then at a finished style study: python notebook.py PROJECT RUN.csv"""

# %%
import sys

import numpy as np

import strideflow

project, run_file = sys.argv[1:]

# %% One run: its signals, and each foot's typical stride.
run = strideflow.read(run_file)
print(run, *run.warnings, sep="\n")
print(run.to_frame().describe().loc[["min", "max"]].T)

strides = strideflow.strides(run)
print(strides.groupby("side")[["cadence_steps_min", "contact_time_s"]].median())

# %% The study: how well did each model do for runners that it had never seen?
found = strideflow.results(project)
metrics = found.metrics("style")
honest = metrics.query("protocol == 'unseen_runner' and metric == 'balanced_accuracy'")
print(honest[["model", "sensors", "value", "ci_low", "ci_high", "chance", "simulated"]])

# %% For which runners does the recommended model fail?
predictions = found.predictions("style")
predictions = predictions.query("model == 'recommended' and protocol == 'unseen_runner'")
is_right = predictions["truth"] == predictions["prediction"]
print(is_right.groupby(predictions["runner"]).mean().sort_values())

# %% The windows behind it: each style's median peak in the first channel.
windows = found.windows("style")
windows["peak"] = np.stack(windows["window"])[:, 0].max(axis=1)
print(windows.attrs["channels"][0], windows.groupby("label")["peak"].median(), sep="\n")
