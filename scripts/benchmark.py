#!/usr/bin/env python3
"""Prints the time and the peak memory of opening, refitting, drawing and a study, for both committees. Needs a Unix."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

COMMITTEES = ["classic", "extended"]


@dataclass
class Run:
    result: dict
    seconds: float
    peak_mb: float


def run(binary: Path, *args: object) -> Run:
    with tempfile.TemporaryDirectory() as data_dir:
        start = time.perf_counter()
        environment = os.environ | {"ODDBALL_DATA_DIR": data_dir}
        process = subprocess.Popen([binary, *map(str, args), "--json"], stdout=subprocess.PIPE, env=environment)
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"oddball {args[0]} failed")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Run(json.loads(output), time.perf_counter() - start, peak_bytes / 1e6)


def measure(binary: Path, session: Path, committee: str, args: argparse.Namespace) -> dict[str, str]:
    runs = [run(binary, "benchmark", session, "--committee", committee) for _ in range(args.repeats)]
    median_ms = lambda key: 1e3 * statistics.median(each.result["seconds"][key] for each in runs)
    rows = {key: f"{median_ms(key):.1f} ms" for key in runs[0].result["seconds"]}
    rows["peak memory"] = f"{max(each.peak_mb for each in runs):.0f} MB"
    if args.study:
        study = run(binary, "simulate", session, "--committee", committee, "--runs", 10, "--iterations", 25)
        rows["study"] = f"{study.seconds:.1f} s, {study.peak_mb:.0f} MB"
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="such as target/release/oddball")
    parser.add_argument("session", type=Path)
    parser.add_argument("--repeats", type=int, default=5, help="how many processes each median is taken over")
    parser.add_argument("--study", action="store_true", help="also run a study of 10 runs, which needs the truth")
    parser.add_argument("--frames", action="store_true", help="also time a frame of each screen")
    args = parser.parse_args()
    binary = args.binary.resolve()
    columns = [measure(binary, args.session, committee, args) for committee in COMMITTEES]
    print("| |", " | ".join(COMMITTEES), "|\n|---|---|---|")
    for key in columns[0]:
        print(f"| {key} |", " | ".join(column.get(key, "") for column in columns), "|")
    if args.frames:
        window = run(binary, "benchmark", args.session, "--frames")
        for key, seconds in window.result["seconds"].items():
            if key.startswith("frame_"):
                print(f"| {key} | | {1e3 * seconds:.1f} ms |")
        print(f"| peak memory after those screens | | {window.peak_mb:.0f} MB |")


if __name__ == "__main__":
    main()
