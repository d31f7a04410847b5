"""Makes screenshots/ from simulated data, in the real window. Needs what window.py needs, and NumPy.

usage: screenshots.py BINARY [PART...]

The parts are labelling, record, research, walkthrough, study, clean, import and tables. The default is all of them.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

import h5py
import numpy as np

from make_samples import write_recordings, write_table
from window import Window, opened

OUT = Path(__file__).resolve().parents[1] / "screenshots"
RUN_THE_STUDY = (150, 664)
TOAST_S = 8


def shoot(window: Window, name: str) -> None:
    window.wait_until_idle()
    window.screenshot(OUT / f"{name}.png")


def demo(binary: Path, folder: Path) -> Path:
    session = folder / "demo.h5"
    if not session.exists():
        subprocess.run([binary, "demo", "--out", session], check=True)
    return session


@contextmanager
def fresh_window(binary: Path, folder: Path, *args: object) -> Iterator[Window]:
    """With no notice that the last window was killed."""
    shutil.rmtree(folder / "open-windows", ignore_errors=True)
    with opened(binary, folder, *args) as window:
        yield window


@contextmanager
def demo_window(binary: Path, folder: Path) -> Iterator[Window]:
    """On the overview, where no clip plays, once the session has opened."""
    with fresh_window(binary, folder, demo(binary, folder)) as window:
        window.xdotool("search", "--sync", "--name", "demo.h5 - Oddball")
        window.key("ctrl+1")
        window.wait_until_idle()
        yield window


def labelling(binary: Path, folder: Path) -> None:
    session = demo(binary, folder)
    with fresh_window(binary, folder, session) as window:
        window.answer(session, 54, pause_s=0.6)
        window.key("p")  # A clip would never let the window rest.
        shoot(window, "label")
        window.key("ctrl+3", wait_s=1)
        window.click(215, 94, wait_s=2)  # Unlabelled
        window.click(360, 190, wait_s=3)
        window.screenshot(OUT / "results.png")


def record(binary: Path, folder: Path) -> None:
    """With the simulated headset, which opens no socket."""
    with fresh_window(binary, folder / "record") as window:
        window.click(617, 424, wait_s=2)  # Record
        window.click(562, 148)  # Use the demo's scenes
        window.wait_until_idle()
        window.click(1238, 672)  # Next
        window.click(110, 165, wait_s=12)  # Use the simulated headset
        window.screenshot(OUT / "record.png")


def research(binary: Path, folder: Path) -> None:
    with demo_window(binary, folder) as window:
        for key, screen in enumerate(["erp", "scores", "confidence"], start=4):
            window.key(f"ctrl+{key}")
            shoot(window, screen)
        window.click(37, 280)  # Raw EEG
        shoot(window, "eeg")


def walkthrough(binary: Path, folder: Path) -> None:
    with demo_window(binary, folder) as window:
        window.key("ctrl+7")
        window.wait_until_idle()
        window.click(1218, 674)  # Export as a GIF
        window.key("Return")
        window.wait_until_idle()
        (OUT / "walkthrough.gif").write_bytes((folder / "demo-walkthrough.gif").read_bytes())


def study(binary: Path, folder: Path) -> None:
    with demo_window(binary, folder) as window:
        window.key("ctrl+8", wait_s=1)
        window.click(*RUN_THE_STUDY)
        shoot(window, "study")


def clean(binary: Path, folder: Path) -> None:
    with demo_window(binary, folder) as window:
        window.key("ctrl+9")
        window.wait_until_idle()
        window.click(140, 303)  # Run ICA
        shoot(window, "clean")


def wizard(binary: Path, folder: Path) -> None:
    """Of the steps, the third shows most and names no folder."""
    with h5py.File(demo(binary, folder)) as session:
        write_recordings(session, folder)
    with fresh_window(binary, folder, folder / "run1.bdf") as window:
        window.wait_until_idle()
        window.click(365, 54, wait_s=1)  # Events
        for place in [(1058, 141), (980, 171), (1218, 201)]:  # Non-target, Target, Button
            window.click(*place, wait_s=1)
        shoot(window, "import")


def write_tables(folder: Path) -> None:
    """People who differ a little from one another, with a class and with a measure."""
    rng = np.random.default_rng(0)
    features = [f"{band}_{site}" for band in ["theta", "alpha", "beta"] for site in ["Fz", "Cz", "Pz"]]
    levels = ["low", "medium", "high"]
    usual, slopes = rng.normal(0, 0.7, (len(levels), len(features))), rng.normal(0, 4, 3)
    classes, measures = [], []
    for subject in [f"s{number}" for number in range(1, 7)]:
        means, own_slopes = rng.normal(usual, 0.3), rng.normal(slopes, 1)
        classes += [[subject, *rng.normal(means[row % 3]).round(4), levels[row % 3]] for row in range(120)]
        indices = rng.uniform(0, 1, 150).round(3)
        measures += [[subject, *rng.normal(index * own_slopes).round(4), index] for index in indices]
    write_table(folder / "simulated-workload.csv", ["subject", *features, "label"], classes)
    write_table(folder / "simulated-driving.csv", ["subject", *features[:3], "drowsiness"], measures)


def tables(binary: Path, folder: Path) -> None:
    write_tables(folder)
    for name, table in [("transfer", "simulated-workload.csv"), ("regress", "simulated-driving.csv")]:
        # The screen names the data folder, so that is given by a short path.
        with chdir(folder), fresh_window(binary, Path("oddball"), table) as window:
            time.sleep(TOAST_S)
            window.click(*RUN_THE_STUDY)
            shoot(window, name)


PARTS: dict[str, Callable[[Path, Path], None]] = {
    "labelling": labelling,
    "record": record,
    "research": research,
    "walkthrough": walkthrough,
    "study": study,
    "clean": clean,
    "import": wizard,
    "tables": tables,
}

if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(PARTS):
        sys.exit(__doc__)
    OUT.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[2:] or PARTS:
            PARTS[part](Path(sys.argv[1]).resolve(), Path(scratch))
