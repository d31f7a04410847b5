#!/usr/bin/env python3
"""Cross-validates Oddball, pyRiemann and Toeplitz-LDA on the same folds of each session, and prints the mean AUCs.

The folds, and the trials that take part, are those that `oddball evaluate` reports. The peers get the settings of their
authors' examples. Needs h5py, scikit-learn and pyriemann, and `pip install --no-deps toeplitzlda blockmatrix`, since
those two pin an old NumPy.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import numpy as np
from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from scipy import signal
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline
from toeplitzlda.classification import ToeplitzLDA

from session_files import Session

EPOCH_S = 0.8
COLUMNS = ["Oddball", "Oddball, `--noise training`", "pyRiemann", "Toeplitz-LDA"]
# From the training epochs, their classes and the test epochs, to the test scores.
Peer = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def band_passed(microvolts: np.ndarray, band_hz: tuple[float, float], rate_hz: float) -> np.ndarray:
    """Along the last axis. A gap, which no usable trial touches, is bridged with its channel's mean."""
    low_hz, high_hz = band_hz
    sections = signal.butter(4, [low_hz, min(high_hz, 0.45 * rate_hz)], "bandpass", fs=rate_hz, output="sos")
    centred = np.nan_to_num(microvolts - np.nanmean(microvolts, axis=-1, keepdims=True))
    return signal.sosfiltfilt(sections, centred, padlen=min(centred.shape[-1] - 1, round(rate_hz)))


def epochs(session: Session, trials: np.ndarray, band_hz: tuple[float, float], most_rate_hz: float) -> np.ndarray:
    """[trial, channel, sample]"""
    length = round(EPOCH_S * session.rate_hz)
    if session.microvolts.ndim == 3:
        first = max(0, round(-session.epoch_start_s * session.rate_hz))
        cut = band_passed(session.microvolts[trials], band_hz, session.rate_hz)[..., first : first + length]
    else:
        runs = [run for run in np.split(session.microvolts, session.breaks, axis=1) if run.size]
        whole = np.hstack([band_passed(run, band_hz, session.rate_hz) for run in runs])
        samples = session.onsets[trials, None] + np.arange(length)
        cut = whole.take(samples, axis=1, mode="clip").swapaxes(0, 1)
    step = Fraction(min(1, most_rate_hz / session.rate_hz)).limit_denominator(1000)
    return signal.resample_poly(cut, step.numerator, step.denominator, axis=2, padtype="line")


def pyriemann(training: np.ndarray, classes: np.ndarray, test: np.ndarray) -> np.ndarray:
    filters = min(4, max(1, training.shape[1] // 2))
    covariances = XdawnCovariances(filters, estimator="oas", xdawn_estimator="oas")
    model = make_pipeline(covariances, TangentSpace(), LogisticRegression(max_iter=1000))
    return model.fit(training, classes).decision_function(test)


def toeplitz_lda(training: np.ndarray, classes: np.ndarray, test: np.ndarray) -> np.ndarray:
    # It wants all channels of one moment together.
    training_rows, test_rows = (each.swapaxes(1, 2).reshape(len(each), -1) for each in (training, test))
    model = ToeplitzLDA(n_channels=training.shape[1])
    model.fit(training_rows, classes)
    return test_rows @ (model.coef_[1] - model.coef_[0])


def mean_auc(peer: Peer, trials: np.ndarray, classes: np.ndarray, tests: list[np.ndarray]) -> float:
    aucs = [roc_auc_score(classes[test], peer(trials[~test], classes[~test], trials[test])) for test in tests]
    return float(np.mean(aucs))


def evaluate(binary: Path, session: Path, noise: str) -> dict:
    # An empty data folder, so that nothing of the user's plays a part.
    with tempfile.TemporaryDirectory() as data_dir:
        command: list[str | Path] = [binary, "evaluate", session, "--noise", noise, "--json"]
        done = subprocess.run(
            command, env=os.environ | {"ODDBALL_DATA_DIR": data_dir}, stdout=subprocess.PIPE, check=False
        )
    if done.returncode != 0:
        sys.exit(done.returncode)
    return json.loads(done.stdout)


def compare(binary: Path, path: Path) -> list[float]:
    own, without_held_out_noise = (evaluate(binary, path, noise) for noise in ["all", "training"])
    session = Session.read(path)
    trials = np.setdiff1d(np.flatnonzero(session.truth >= 0), own["left_out"])
    assert len(trials) == own["trials"], "Oddball read other trials"
    folds = np.searchsorted(own["fold_starts"], trials, side="right") - 1
    tests = [folds == fold for fold, auc in enumerate(own["fold_auc"]["joint"]) if auc is not None]
    classes = session.truth[trials]
    return [
        own["auc"]["joint"],
        without_held_out_noise["auc"]["joint"],
        mean_auc(pyriemann, epochs(session, trials, (1, 20), 64), classes, tests),
        mean_auc(toeplitz_lda, epochs(session, trials, (0.5, 16), 40), classes, tests),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="such as target/release/oddball")
    parser.add_argument("sessions", type=Path, nargs="+", help="with their truth")
    args = parser.parse_args()
    print("| Session |", " | ".join(COLUMNS), "|\n|---" + "|---" * len(COLUMNS) + "|")
    rows = []
    for path in args.sessions:
        rows.append(compare(args.binary.resolve(), path))
        print(f"| {path.stem} |", " | ".join(f"{auc:.3f}" for auc in rows[-1]), "|", flush=True)
    if len(rows) > 1:
        print("| Mean |", " | ".join(f"{auc:.3f}" for auc in np.mean(rows, axis=0)), "|")


if __name__ == "__main__":
    main()
