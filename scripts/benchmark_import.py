#!/usr/bin/env python3
"""Writes a large BDF or CSV file, imports it, and reports the time and the peak memory. Needs NumPy and a Unix."""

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

import bdf

RATE_HZ = 2048
CHANNELS = [f"E{number}" for number in range(1, 65)]


def record(rng: np.random.Generator) -> bytes:
    """One second of noise with five pictures, the last a target."""
    status = np.zeros(RATE_HZ)
    for picture, code in enumerate([1, 1, 1, 1, 2]):
        status[100 + 400 * picture : 120 + 400 * picture] = code
    return bdf.record(rng.normal(0, 10, (len(CHANNELS), RATE_HZ)), status)


def write_bdf(path: Path, size_bytes: float) -> None:
    rng = np.random.default_rng(1)
    seconds = [record(rng) for _ in range(16)]
    records = int(np.ceil(size_bytes / len(seconds[0])))
    with path.open("wb") as file:
        file.write(bdf.header(CHANNELS, RATE_HZ, records))
        for index in range(records):
            file.write(seconds[index % len(seconds)])
        file.flush()
        os.fsync(file.fileno())


def write_csv(path: Path, hours: float) -> None:
    """At 500 Hz, with a picture every half second."""
    rng = np.random.default_rng(1)
    values = [",".join(f"{value:.2f}" for value in rng.normal(0, 10, len(CHANNELS))) for _ in range(4999)]
    with path.open("w") as file:
        file.write(f"time,{','.join(CHANNELS)},marker\n")
        for sample in range(int(hours * 3600 * 500)):
            code = 0 if sample % 250 != 100 else 2 if sample % 2500 == 100 else 1
            file.write(f"{sample / 500:.3f},{values[sample % len(values)]},{code}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="such as target/release/oddball")
    parser.add_argument("--gigabytes", type=float, default=1.0)
    parser.add_argument("--csv-hours", type=float, help="write so many hours as CSV instead")
    parser.add_argument("--folder", type=Path, help="where to write; it needs 2.4 times the size free")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=args.folder) as folder:
        recording, session = Path(folder, "large.csv" if args.csv_hours else "large.bdf"), Path(folder, "large.h5")
        if args.csv_hours:
            write_csv(recording, args.csv_hours)
        else:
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
        print(f"{recording.stat().st_size / 1e9:.2f} GB of recording, {json.loads(output)['trials']} trials")
        print(
            f"{session.stat().st_size / 1e9:.2f} GB of session in {seconds:.1f} s, peak memory {peak_bytes / 1e6:.0f} MB"
        )


if __name__ == "__main__":
    main()
