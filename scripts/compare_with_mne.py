"""Compares the averages of `oddball figure` with MNE's, for every channel and class of continuous sessions.

Given several sessions, it also compares the grand averages of `oddball compare` on each channel that they share.

Usage: compare_with_mne.py BINARY SESSION... [--reject MICROVOLTS]. Needs mne, h5py and pandas.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import mne
import numpy as np
import pandas as pd

LEAST_CORRELATION = 0.99
LEAST_GRAND_CORRELATION = 0.999
CLASSES = {"Target": 1, "Non-target": 0}


def mne_averages(session: Path, reject_uv: float | None) -> dict[str, mne.Evoked]:
    with h5py.File(session, locking=False) as file:
        data = file["eeg/data"]
        volts = data[:].astype(float) * {"uV": 1e-6, "mV": 1e-3, "V": 1.0}[data.attrs.get("unit", "uV")]
        rate = float(data.attrs["sample_rate"])
        info = mne.create_info(list(file["eeg/channels"].asstr()), rate, "eeg")
        breaks = file["eeg/breaks"][:] if "eeg/breaks" in file else []
        onsets, truth = file["trials/onset"][:], file["trials/truth"][:]
    # Joining marks the breaks, so that MNE filters each run alone and drops the epochs that cross one.
    raw = mne.concatenate_raws([mne.io.RawArray(run, info) for run in np.split(volts, breaks, axis=1)])
    raw.filter(0.1, 30, method="iir", iir_params={"order": 4, "ftype": "butter", "output": "sos"})
    events = np.column_stack([onsets, np.zeros_like(onsets), truth]).astype(int)
    reject = None if reject_uv is None else {"eeg": reject_uv * 1e-6}
    epochs = mne.Epochs(raw, events, CLASSES, -0.5, 1.5 - 1 / rate, baseline=(-0.2, 0), reject=reject, preload=True)
    return {name: epochs[name].average() for name in CLASSES}


def own_averages(binary: Path, session: Path, channel: str, reject_uv: float | None) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "averages.csv")
        options = ["--group", "truth", "--channel", channel, *(["--reject", str(reject_uv)] if reject_uv else [])]
        command: list[str | Path] = [binary, "figure", session, "erp-averages", "--out", out, *options]
        subprocess.run(command, env=os.environ | {"ODDBALL_DATA_DIR": folder}, check=True, stdout=subprocess.DEVNULL)
        return pd.read_csv(out).dropna(subset="y")


def compare(binary: Path, session: Path, reject_uv: float | None) -> bool:
    evoked = mne_averages(session, reject_uv)
    correlations: list[float] = []
    differences_uv: list[float] = []
    for index, channel in enumerate(evoked["Target"].ch_names):
        table = own_averages(binary, session, channel, reject_uv)
        for name, average in evoked.items():
            own = table[table.series == name]
            theirs = np.interp(own.x, 1e3 * average.times, 1e6 * average.data[index])
            correlations.append(np.corrcoef(own.y, theirs)[0, 1])
            differences_uv.append(np.abs(own.y - theirs).max())
    print(
        f"{session.name}: {len(correlations)} averages, correlation lowest {np.min(correlations):.5f} and median "
        f"{np.median(correlations):.5f}, largest difference {max(differences_uv):.3f} µV"
    )
    return bool(np.min(correlations) > LEAST_CORRELATION)


def compare_grand_averages(binary: Path, sessions: list[Path]) -> bool:
    evoked = [mne_averages(session, None) for session in sessions]
    shared = set.intersection(*(set(each["Target"].ch_names) for each in evoked))
    correlations: list[float] = []
    for channel in sorted(shared):
        with tempfile.TemporaryDirectory() as folder:
            command: list[str | Path] = [binary, "compare", *sessions, "--channel", channel, "--json"]
            done = subprocess.run(
                command, env=os.environ | {"ODDBALL_DATA_DIR": folder}, check=True, capture_output=True
            )
        own = json.loads(done.stdout)["grand_averages"]
        for name, key in [("Target", "target"), ("Non-target", "non_target")]:
            grand = mne.grand_average([each[name].copy().pick(channel) for each in evoked])
            theirs = np.interp(own["times_ms"], 1e3 * grand.times, grand.data[0])
            correlations.append(np.corrcoef(own[key], theirs)[0, 1])
    print(f"{len(correlations)} grand averages, correlation lowest {min(correlations, default=np.nan):.5f}")
    return all(correlation > LEAST_GRAND_CORRELATION for correlation in correlations)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("sessions", type=Path, nargs="+")
    parser.add_argument("--reject", type=float, metavar="MICROVOLTS")
    args = parser.parse_args()
    mne.set_log_level("error")
    agreements = [compare(args.binary, session, args.reject) for session in args.sessions]
    if len(args.sessions) > 1:
        agreements.append(compare_grand_averages(args.binary, args.sessions))
    sys.exit(0 if all(agreements) else 1)


if __name__ == "__main__":
    main()
