"""The yardstick: aeon's MiniRocket on a project's feet, from its files to five folds' accuracy.

It runs in an environment of its own, as aeon needs an older NumPy than the lock has.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from aeon.classification.convolution_based import MiniRocketClassifier
from sklearn.metrics import balanced_accuracy_score
from sklearn.model_selection import StratifiedGroupKFold, cross_val_predict

WINDOW_S, HOP_S, RATE_HZ, CORES = 4, 1, 100, 2

folder = Path(sys.argv[1])
sheet = pd.read_csv(folder / "recordings.csv").dropna(subset="strike")
windows, labels, runners = [], [], []
for row in sheet[sheet.file.str.startswith("imu/")].itertuples():
    table = pd.read_csv(folder / row.file)
    times = np.arange(table.time_s.iloc[0], table.time_s.iloc[-1], 1 / RATE_HZ)
    feet = table.filter(like="_foot_")
    values = np.array([np.interp(times, table.time_s, feet[name]) for name in feet], "f4")
    for start in range(0, len(times) - WINDOW_S * RATE_HZ + 1, HOP_S * RATE_HZ):
        windows.append(values[:, start : start + WINDOW_S * RATE_HZ])
        labels.append(row.strike)
        runners.append(row.runner)
model = MiniRocketClassifier(n_jobs=CORES, random_state=0)
folds = StratifiedGroupKFold(5, shuffle=True, random_state=0)
said = cross_val_predict(model, np.array(windows), np.array(labels), groups=runners, cv=folds)
print(len(said), balanced_accuracy_score(labels, said))
