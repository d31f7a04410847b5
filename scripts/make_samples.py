#!/usr/bin/env python3
"""Writes the simulated files that the docs' examples use (docs/samples.md).

Needs NumPy, h5py and oddball on the PATH.
"""

import argparse
import csv
import subprocess
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path

import h5py
import numpy as np

import bdf

TRIALS = 320
TARGET, NON_TARGET, PRESS = 2, 1, 64


def write_table(path: Path, header: list[str], rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])


def write_recordings(session: h5py.File, folder: Path) -> None:
    eeg, onsets, truth = session["eeg/data"][:], session["trials/onset"][:], session["trials/truth"][:]
    rate_hz, channels = int(session["eeg/data"].attrs["sample_rate"]), list(session["eeg/channels"].asstr())
    status = np.zeros(eeg.shape[1], int)
    status[onsets] = np.where(truth == 1, TARGET, NON_TARGET)
    # The Status channel holds one code at a time, so a press that falls on a picture comes a sample later.
    presses = session["presses"][:]
    status[presses + (status[presses] != 0)] = PRESS
    edges = [0, *session["eeg/breaks"][:], eeg.shape[1]]
    for number, (start, end) in enumerate(pairwise(edges), 1):
        seconds = [slice(at, at + rate_hz) for at in range(start, end - rate_hz + 1, rate_hz)]
        records = b"".join(bdf.record(eeg[:, second], status[second]) for second in seconds)
        (folder / f"run{number}.bdf").write_bytes(bdf.header(channels, rate_hz, len(seconds)) + records)
    with h5py.File(folder / "lab.h5", "w") as lab:
        is_inside = onsets < edges[1]
        lab["run/signal"], lab["run/electrodes"] = eeg[:, : edges[1]].T, channels
        lab["run/onsets"], lab["run/labels"] = onsets[is_inside], truth[is_inside]
        lab["run"].attrs["fs"] = rate_hz


def write_pictures_and_logs(session: h5py.File, folder: Path) -> None:
    names = [Path(name).name for name in session["stimuli/name"].asstr()]
    data, offsets = session["stimuli/bytes"][:], session["stimuli/offset"][:]
    first_frames = session["trials/stimulus"][:].reshape(TRIALS, -1)[:, 0]
    (folder / "stimuli").mkdir()
    for picture in first_frames:
        (folder / "stimuli" / names[picture]).write_bytes(data[offsets[picture] : offsets[picture + 1]].tobytes())
    shown = [names[picture] for picture in first_frames]
    write_table(folder / "log.csv", ["image", "kind"], zip(shown, session["trials/kind"].asstr()))
    classes = ["target" if truth == 1 else "non-target" for truth in session["trials/truth"][:100]]
    write_table(folder / "answers.csv", ["picture", "label"], zip(shown, classes))


def write_feature_tables(folder: Path) -> None:
    rng = np.random.default_rng(0)
    features, levels = ["theta", "alpha", "beta", "heart_rate"], ["low", "medium", "high"]
    usual = rng.normal(0, 1, (len(levels), len(features)))
    rows = []
    for person in range(1, 6):
        means = usual + rng.normal(0, 0.3, usual.shape)
        for row in range(90):
            level = row % len(levels)
            rows.append(
                [f"p{person}", *rng.normal(means[level]).round(4), levels[level] if person < 5 or row < 6 else ""]
            )
    write_table(folder / "workload.csv", ["person", *features, "level"], rows)
    rows = []
    for subject in range(1, 4):
        slopes = rng.normal(0, 3, len(features))
        for depth in rng.uniform(0, 1, 120):
            rows.append([f"s{subject}", *rng.normal(depth * slopes).round(4), round(depth, 2) if subject < 3 else ""])
    write_table(folder / "sleep.csv", ["subject", *features, "depth"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a new or empty folder")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    if any(folder.iterdir()):
        parser.error(f"{folder} is not empty")
    subprocess.run(["oddball", "demo", "--trials", str(TRIALS), "--out", folder / "demo.h5"], check=True)
    with h5py.File(folder / "demo.h5") as session:
        write_recordings(session, folder)
        write_pictures_and_logs(session, folder)
    write_feature_tables(folder)


if __name__ == "__main__":
    main()
