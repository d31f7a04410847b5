#!/usr/bin/env python3
"""Writes a large BDF file, imports it, and reports the time and the peak memory. Needs NumPy and a Unix."""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

RATE_HZ = 2048
EEG_CHANNELS = 64


def header(records: int) -> bytes:
    names = [f"E{number}" for number in range(1, EEG_CHANNELS + 1)] + ["Status"]
    count = len(names)
    general = [("", 160), ("01.01.20", 8), ("00.00.00", 8), (256 * (count + 1), 8), ("24BIT", 44)]
    general += [(records, 8), (1, 8), (count, 4)]
    shared = [("", 80), ("uV", 8), (-262144, 8), (262143, 8), (-8388608, 8), (8388607, 8), ("", 80), (RATE_HZ, 8), ("", 32)]
    fields = general + [(name, 16) for name in names] + [field for field in shared for _ in names]
    return b"\xffBIOSEMI" + "".join(str(value).ljust(width) for value, width in fields).encode()


def record(rng: np.random.Generator) -> bytes:
    """One second of noise with five pictures, the last a target."""
    values = rng.normal(0, 320, (EEG_CHANNELS + 1, RATE_HZ)).astype("<i4")
    values[-1] = 0
    for picture, code in enumerate([1, 1, 1, 1, 2]):
        values[-1, 100 + 400 * picture : 120 + 400 * picture] = code
    return values.view(np.uint8).reshape(-1, 4)[:, :3].tobytes()


def write_bdf(path: Path, size_bytes: float) -> None:
    rng = np.random.default_rng(1)
    seconds = [record(rng) for _ in range(16)]
    records = int(np.ceil(size_bytes / len(seconds[0])))
    with path.open("wb") as file:
        file.write(header(records))
        for index in range(records):
            file.write(seconds[index % len(seconds)])
        file.flush()
        os.fsync(file.fileno())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="such as target/release/oddball")
    parser.add_argument("--gigabytes", type=float, default=1.0)
    parser.add_argument("--folder", type=Path, help="where to write; it needs 2.4 times the size free")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=args.folder) as folder:
        recording, session = Path(folder, "large.bdf"), Path(folder, "large.h5")
        write_bdf(recording, args.gigabytes * 1e9)
        codes = ["--target", "2", "--non-target", "1"]
        command = [args.binary.resolve(), "import", recording, "--out", session, *codes, "--json"]
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.PIPE)
        output, _ = process.communicate()
        seconds = time.perf_counter() - start
        if process.returncode != 0:
            sys.exit("the import failed")
        peak_bytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        print(f"{recording.stat().st_size / 1e9:.2f} GB of BDF, {json.loads(output)['trials']} trials")
        print(f"{session.stat().st_size / 1e9:.2f} GB of session in {seconds:.1f} s, peak memory {peak_bytes / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
