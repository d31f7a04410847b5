#!/usr/bin/env python3
"""Makes the sessions of docs/measurements.md, from the public files that it lists and by simulation.

The public files may lie at any depth in the folder given. A session that exists is kept, and one whose files are absent
is named and skipped. Needs h5py and SciPy.
"""

import argparse
import subprocess
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy import fft, io

from session_files import Session

MUSE_CODES = ["--target", "2", "--non-target", "1"]


def brain_invaders(path: Path) -> Session:
    """A row for each sample at 128 Hz: the time, 17 channels, a mark for each flash, and one more for a target."""
    rows = io.loadmat(path)["training"]
    codes = rows[:, 18] + rows[:, 19]
    onsets = np.flatnonzero(np.diff(codes, prepend=0) > 0)
    channels = [f"E{number}" for number in range(1, 18)]
    return Session(rows[:, 1:18].T, 128, channels, (codes[onsets] == 2).astype(int), onsets)


def joined(first: Session, second: Session) -> Session:
    length = first.microvolts.shape[1]
    return replace(
        first,
        microvolts=np.hstack([first.microvolts, second.microvolts]),
        truth=np.concatenate([first.truth, second.truth]),
        onsets=np.concatenate([first.onsets, length + second.onsets]),
        breaks=np.concatenate([first.breaks, [length], length + second.breaks]),
    )


def thinned(session: Session, target_share: float) -> Session:
    """Target trials are dropped at random. The EEG keeps their responses, which only makes the search harder."""
    is_kept = session.truth == 0
    count = round(is_kept.sum() * target_share / (1 - target_share))
    is_kept[np.random.default_rng(0).permutation(np.flatnonzero(session.truth == 1))[:count]] = True
    return replace(session, truth=session.truth[is_kept], onsets=session.onsets[is_kept])


def with_fruit(session: Session, photographs: list[Path], kind: str) -> Session:
    """Deals out the photographs, those in a folder called `kind` to the targets."""
    rng, dealt = np.random.default_rng(0), np.empty(len(session.truth), object)
    for is_target in [True, False]:
        deck = np.array([path for path in photographs if (kind in path.parts) == is_target])
        dealt[session.truth == is_target] = rng.choice(deck, np.sum(session.truth == is_target), replace=False)
    return replace(session, pictures=tuple(path.read_bytes() for path in dealt))


@dataclass(frozen=True)
class Simulation:
    """1/f noise that is smooth along a row of electrodes, and a P300 that peaks 100 ms before each response."""

    channels: int
    rate_hz: int
    trials: int
    per_second: int
    target_share: float
    response_spread_s: float
    p300_uv: float
    pressed_share: float = 0.0

    def noise(self, rng: np.random.Generator, samples: int) -> np.ndarray:
        """10 µV RMS"""
        length = fft.next_fast_len(samples, real=True)
        gains = np.maximum(fft.rfftfreq(length, 1 / self.rate_hz), 0.5) ** -0.5
        noise = np.empty((self.channels, samples), "f4")
        for channel in range(self.channels):
            own = fft.irfft(fft.rfft(rng.standard_normal(length)) * gains, length)[:samples]
            own *= 10 / own.std()
            noise[channel] = 0.8 * noise[channel - 1] + 0.6 * own if channel else own
        return noise

    def session(self) -> Session:
        rng = np.random.default_rng(0)
        onsets = np.rint(self.rate_hz * (3 + np.arange(self.trials) / self.per_second)).astype(int)
        microvolts = self.noise(rng, onsets[-1] + 4 * self.rate_hz)
        truth = rng.permutation(self.trials) < self.target_share * self.trials
        responses_s = rng.lognormal(np.log(0.52), self.response_spread_s / 0.52, truth.sum())
        pattern = np.exp(-0.5 * (np.linspace(-3, 3, self.channels) - 0.5) ** 2)
        times_s = np.arange(2 * self.rate_hz) / self.rate_hz
        for onset, response_s in zip(onsets[truth], responses_s):
            wave = np.exp(-0.5 * ((times_s - response_s + 0.1) / 0.08) ** 2) * rng.normal(1, 0.25)
            microvolts[:, onset : onset + len(wave)] += self.p300_uv * np.outer(pattern, wave)

        responses = onsets[truth] + np.rint(responses_s * self.rate_hz).astype(int)
        hits = responses[rng.random(len(responses)) < self.pressed_share]
        strays = rng.integers(onsets[0], onsets[-1], len(hits) // 4)
        names = [f"E{number + 1}" for number in range(self.channels)]
        presses = np.union1d(hits, strays)
        return Session(microvolts, self.rate_hz, names, truth.astype(int), onsets, presses=presses, is_simulated=True)


SYNTHETIC = Simulation(64, 512, trials=2100, per_second=2, target_share=0.1, response_spread_s=0.09, p300_uv=18)
FAST = Simulation(8, 128, trials=10_000, per_second=10, target_share=0.01, response_spread_s=0.06, p300_uv=14)
SIMULATIONS = {
    "synthetic": SYNTHETIC,
    "fast": replace(FAST, pressed_share=0.85),
    "jittered": replace(SYNTHETIC, channels=16, rate_hz=128, target_share=0.16, p300_uv=20, pressed_share=1),
}
LONG_SIMULATIONS = {"synthetic-long": replace(SYNTHETIC, trials=21_000), "fast-long": replace(FAST, trials=100_000)}


def makers(binary: Path, public: Path, out: Path) -> dict[str, Callable[[Path], object]]:
    """Each writes its session to the path that it is given, or raises FileNotFoundError."""

    def found(pattern: str) -> list[Path]:
        if paths := sorted(public.rglob(pattern)):
            return paths
        raise FileNotFoundError(f"there is no {pattern} in {public}")

    def imported(pattern: str, *options: str) -> Callable[[Path], object]:
        return lambda path: subprocess.run([binary, "import", *found(pattern), *options, "--out", path], check=True)

    def made(name: str) -> Session:
        if not (out / f"{name}.h5").exists():
            raise FileNotFoundError(f"it is made of {name}")
        return Session.read(out / f"{name}.h5")

    def fruit(name: str, target_share: float, kind: str) -> Callable[[Path], object]:
        def make(path: Path) -> None:
            # The data set also has a catalogue picture of each kind.
            photographs = [each for each in found("Fruit/**/*.jpg") if "iconic" not in each.name.lower()]
            with_fruit(thinned(made(name), target_share), photographs, kind).write(path)

        return make

    return {
        "bi2012-s1": lambda path: brain_invaders(found("subject_01/training.mat")[0]).write(path),
        "muse-s1-day1": imported("P300/subject1/session1/*.csv", *MUSE_CODES),
        "muse-s1-day2": imported("P300/subject1/session2/*.csv", *MUSE_CODES),
        "muse-s3-day1": imported("P300/subject3/session1/*.csv", *MUSE_CODES),
        "speller": imported("bp2calib.dat"),
        "rare-muse": lambda path: thinned(joined(made("muse-s1-day1"), made("muse-s1-day2")), 0.02).write(path),
        "rare-speller": lambda path: thinned(made("speller"), 0.02).write(path),
        "pears": fruit("bi2012-s1", 0.07, "Pear"),
        "pink-lady": fruit("speller", 0.07, "Pink-Lady"),
        "satsumas": fruit("muse-s1-day1", 0.04, "Satsumas"),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="such as target/release/oddball")
    parser.add_argument("public", type=Path, help="the folder of the public files")
    parser.add_argument("out", type=Path, help="the folder for the sessions")
    parser.add_argument("--long", action="store_true", help="also simulate ten times as many trials, which is 1.5 GB")
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    for name, make in makers(args.binary.resolve(), args.public, args.out).items():
        try:
            if not (args.out / f"{name}.h5").exists():
                make(args.out / f"{name}.h5")
        except FileNotFoundError as absent:
            print(f"{name} is skipped: {absent}")
    for name, simulation in (SIMULATIONS | (LONG_SIMULATIONS if args.long else {})).items():
        if not (args.out / f"{name}.h5").exists():
            simulation.session().write(args.out / f"{name}.h5")


if __name__ == "__main__":
    main()
