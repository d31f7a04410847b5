"""Small inputs for the scripts that provoke faults, and reading back what Oddball shows and keeps."""

import io
import json
import os
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
from PIL import Image, ImageGrab

from window import Window

TRIALS = 400
WINDOW_SIZE = (1000, 600)
BLUE = 201
RATE_HZ = 256
CHANNELS = ["Fz", "Cz", "Pz", "Oz", "P3", "P4", "C3", "C4"]
ONSETS = RATE_HZ + RATE_HZ // 2 * np.arange(TRIALS)
IS_TARGET = np.arange(TRIALS) % 5 == 0


def noise() -> np.ndarray:
    return np.random.default_rng(0).normal(0, 10, (len(CHANNELS), ONSETS[-1] + 2 * RATE_HZ)).astype("<f4")


def picture(trial: int) -> bytes:
    """Its one colour spells its trial."""
    png = io.BytesIO()
    Image.new("RGB", (64, 48), (8 * (trial % 32), 8 * (trial // 32), BLUE)).save(png, "PNG")
    return png.getvalue()


def write_session(path: Path) -> None:
    pictures = [picture(trial) for trial in range(TRIALS)]
    with h5py.File(path, "w") as file:
        file.create_dataset("eeg/data", data=noise()).attrs["sample_rate"] = RATE_HZ
        file["eeg/channels"] = CHANNELS
        file["trials/onset"], file["trials/truth"], file["trials/stimulus"] = ONSETS, IS_TARGET, np.arange(TRIALS)
        file["stimuli/name"] = [f"{trial}.png" for trial in range(TRIALS)]
        file["stimuli/bytes"] = np.frombuffer(b"".join(pictures), np.uint8)
        file["stimuli/offset"] = np.cumsum([0, *map(len, pictures)])


def write_recording(folder: Path) -> list[str]:
    """A BrainVision recording with its pictures. Returns the arguments that import it."""
    noise().T.tofile(folder / "run.eeg")
    header = ["Brain Vision Data Exchange Header File Version 1.0", "[Common Infos]", "DataFile=run.eeg"]
    header += ["MarkerFile=run.vmrk", "DataFormat=BINARY", "DataOrientation=MULTIPLEXED"]
    header += [f"NumberOfChannels={len(CHANNELS)}", f"SamplingInterval={1e6 / RATE_HZ}"]
    header += ["[Binary Infos]", "BinaryFormat=IEEE_FLOAT_32", "[Channel Infos]"]
    header += [f"Ch{number}={name},,1,uV" for number, name in enumerate(CHANNELS, 1)]
    (folder / "run.vhdr").write_text("\n".join(header))
    markers = ["Brain Vision Data Exchange Marker File, Version 1.0", "[Marker Infos]"]
    markers += [f"Mk{at + 1}=Stimulus,S  {1 + IS_TARGET[at]},{ONSETS[at] + 1},1,0" for at in range(TRIALS)]
    (folder / "run.vmrk").write_text("\n".join(markers))
    (folder / "pictures").mkdir()
    for trial in range(TRIALS):
        (folder / "pictures" / f"{trial}.png").write_bytes(picture(trial))
    codes = ["--target", "S  2", "--non-target", "S  1"]
    return ["import", str(folder / "run.vhdr"), *codes, "--pictures", str(folder / "pictures")]


class Oddball:
    """The binary, with a data folder of its own."""

    def __init__(self, binary: Path, data_dir: Path) -> None:
        self.binary, self.data_dir = binary, data_dir

    def start(self, *args: object) -> subprocess.Popen[str]:
        env = os.environ | {"ODDBALL_DATA_DIR": str(self.data_dir)}
        pipe = subprocess.PIPE
        return subprocess.Popen([self.binary, *map(str, args)], env=env, text=True, stdout=pipe, stderr=pipe)

    def run(self, *args: object, status: int = 0) -> str:
        """Demands `status`, and returns what was said on standard error."""
        process = self.start(*args)
        said = process.communicate()[1]
        assert process.returncode == status, (args, process.returncode, said)
        return said

    def labels(self, session: Path) -> dict[int, bool]:
        """Whether each labelled trial is a target, as a fresh process reads the log."""
        out = self.data_dir.with_name("labels.json")
        self.run("export", session, "--out", out, "--committee", "classic", "--force")
        return {row["trial"]: row["label"] == "target" for row in json.loads(out.read_text()) if row["label"]}


def shown_trial(window: Window, unlike: int | None = None, patience_s: float = 30) -> int | None:
    """Waits for a picture other than `unlike`, and reads its trial off the screen. None if none comes."""
    deadline = time.monotonic() + patience_s
    while time.monotonic() < deadline and window.process.poll() is None:
        red, green, blue = ImageGrab.grab(xdisplay=window.display).getpixel((400, 280))[:3]
        trial = red // 8 + 32 * (green // 8)
        if blue == BLUE and trial != unlike:
            return trial
        time.sleep(0.02)
    return None
