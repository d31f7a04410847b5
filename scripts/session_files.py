"""The EEG and the trials of a session file, read and written with h5py alone."""

from dataclasses import dataclass, field
from pathlib import Path

import h5py
import numpy as np

MICROVOLTS_IN = {"uV": 1.0, "µV": 1.0, "mV": 1e3, "V": 1e6, "nV": 1e-3}


def no_samples() -> np.ndarray:
    return np.zeros(0, int)


@dataclass(frozen=True)
class Session:
    microvolts: np.ndarray
    """[channel, sample], or [trial, channel, sample] for stored epochs."""
    rate_hz: float
    channels: list[str]
    truth: np.ndarray
    onsets: np.ndarray = field(default_factory=no_samples)
    breaks: np.ndarray = field(default_factory=no_samples)
    presses: np.ndarray = field(default_factory=no_samples)
    epoch_start_s: float = 0.0
    pictures: tuple[bytes, ...] = ()
    """One file for each trial. They are written, and not read."""
    is_simulated: bool = False

    @classmethod
    def read(cls, path: Path) -> "Session":
        with h5py.File(path, locking=False) as file:
            data, channels = file["eeg/data"], list(file["eeg/channels"].asstr())
            if data.shape[-2] != len(channels):
                raise ValueError(f"{path}: the channels must be the last axis but one, as `oddball clean` writes them")
            listed = {
                name: file[name][:].ravel().astype(int) for name in ["trials/onset", "eeg/breaks"] if name in file
            }
            return cls(
                data[:] * np.float32(MICROVOLTS_IN[data.attrs.get("unit", "uV")]),
                float(data.attrs["sample_rate"]),
                channels,
                np.nan_to_num(file["trials/truth"][:].ravel().astype(float), nan=-1).astype(int),
                listed.get("trials/onset", no_samples()),
                listed.get("eeg/breaks", no_samples()),
                epoch_start_s=float(data.attrs.get("start", 0)),
            )

    def write(self, path: Path) -> None:
        with h5py.File(path, "w") as file:
            file.attrs["simulated"] = int(self.is_simulated)
            data = file.create_dataset("eeg/data", data=self.microvolts, dtype="f4")
            data.attrs.update(sample_rate=self.rate_hz, unit="uV", start=self.epoch_start_s)
            file["eeg/channels"], file["eeg/breaks"], file["presses"] = self.channels, self.breaks, self.presses
            file["trials/onset"], file["trials/truth"] = self.onsets, self.truth
            if self.pictures:
                file["trials/stimulus"] = np.arange(len(self.pictures))
                file["stimuli/name"] = [f"{trial}.jpg" for trial in range(len(self.pictures))]
                file["stimuli/bytes"] = np.frombuffer(b"".join(self.pictures), np.uint8)
                file["stimuli/offset"] = np.cumsum([0, *map(len, self.pictures)])
