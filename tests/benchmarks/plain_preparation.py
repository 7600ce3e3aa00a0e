"""The yardstick: preparation as a lab would script it, in one process."""

import sys
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from scipy import signal

RATE, WINDOW, HOP, TRIM = 500, 10_000, 1000, 2500
FILTER = signal.butter(4, 1, fs=RATE, output="sos")


def steady_legs(values):
    size = np.linalg.norm(values[[[0, 1, 2], [6, 7, 8]]], axis=1)
    level = signal.sosfiltfilt(FILTER, np.abs(size - 9.81).mean(axis=0))
    running = level > 0.75 * np.median(level[level > 0.5 * level.max()])
    return np.flatnonzero(np.diff(running, prepend=False, append=False)).reshape(-1, 2)


def decibels(channel):
    power = 10 * np.log10(
        np.maximum(signal.spectrogram(channel, RATE, nperseg=250, noverlap=0)[2], 1e-10)
    )
    return np.maximum(power - power.max(), -80)


folder = Path(sys.argv[1])
with h5py.File(folder / "plain.h5", "w") as file:
    for row in pd.read_csv(folder / "recordings.csv").itertuples():
        values = pd.read_csv(folder / row.file).to_numpy("f4")[:, 1:].T
        legs = (
            steady_legs(values) if row.surface == "overground" else [(TRIM, values.shape[1] - TRIM)]
        )
        windows = [
            values[:, at : at + WINDOW]
            for start, end in legs
            for at in range(start, end - WINDOW + 1, HOP)
        ]
        file[f"{row.recording}/windows"] = np.array(windows)
        file[f"{row.recording}/spectrograms"] = np.array(
            [[decibels(c) for c in w] for w in windows], "f4"
        )
