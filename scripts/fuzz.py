#!/usr/bin/env python3
"""Fuzzes Oddball's parsers with libFuzzer, each for a span of processor time.

usage: fuzz.py [--seconds 600] [--no-build] [PARSER...]

It needs Linux, a C++ compiler, libFuzzer (Debian: libclang-rt-dev) and what fuzz_seeds.py needs. What is learnt, and
any input that fails, stays in target/fuzz/PARSER. Only Oddball's own code is instrumented, so the dependencies of the
test build serve as they are; overflow checks are on.
"""

import argparse
import json
import os
import platform
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from fuzz_seeds import seeds

ROOT = Path(__file__).resolve().parents[1]
HOME = ROOT / "target" / "fuzz"
PARSERS = ["edf", "brainvision", "eeglab", "fif", "xdf", "csv", "bci2000", "gdf", "cnt", "mat", "numpy", "table", "log"]
COVERAGE = ["level=4", "inline-8bit-counters", "pc-table", "trace-compares"]


def build() -> None:
    libraries = sorted(Path("/usr/lib").glob(f"llvm-*/lib/clang/*/lib/linux/libclang_rt.fuzzer-{platform.machine()}.a"))
    if not libraries:
        sys.exit("libFuzzer is not installed")
    HOME.mkdir(parents=True, exist_ok=True)
    flags = ["--cfg", "fuzzing", "-Cpasses=sancov-module", f"-Clink-arg={libraries[-1]}", "-Clink-arg=-lstdc++"]
    flags += [f"-Cllvm-args=-sanitizer-coverage-{option}" for option in COVERAGE]
    command = ["cargo", "rustc", "--lib", "--profile", "test", "--message-format", "json-render-diagnostics"]
    built = subprocess.run([*command, "--", *flags], cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True)
    programs = filter(None, (json.loads(line).get("executable") for line in built.stdout.splitlines()))
    shutil.move(next(programs), HOME / "fuzzer")


def fuzz(parser: str, seconds: int, starts: list[bytes]) -> bool:
    """Whether nothing was found. A busy machine lengthens the run, so that the parser gets its whole share."""
    corpus = HOME / parser / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    for number, start in enumerate(starts):
        (corpus / f"seed-{number}").write_bytes(start)
    options = [
        "-max_len=16384",
        "-timeout=120",
        "-rss_limit_mb=2048",
        "-print_final_stats=1",
        f"-artifact_prefix={corpus.parent}/",
    ]
    spent_s, runs = 0.0, 0
    while spent_s < seconds:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        with tempfile.TemporaryDirectory(dir="/dev/shm") as scratch:
            command = [str(HOME / "fuzzer"), *options, f"-max_total_time={int(seconds - spent_s) + 1}", str(corpus)]
            environment = os.environ | {"ODDBALL_FUZZ": parser, "ODDBALL_DATA_DIR": scratch, "RAYON_NUM_THREADS": "1"}
            done = subprocess.run(
                command, check=False, env=environment, stderr=subprocess.PIPE, text=True, errors="replace"
            )
        if done.returncode != 0:
            print(f"{parser}: FOUND", *done.stderr.splitlines()[-25:], sep="\n", flush=True)
            return False
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        spent_s += after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        runs += int(re.findall(r"number_of_executed_units: (\d+)", done.stderr)[-1])
        edges = re.findall(r"cov: (\d+)", done.stderr)[-1]
        print(f"{parser}: nothing found in {spent_s:.0f} s, {runs} inputs, {edges} edges", flush=True)
    return True


if __name__ == "__main__":
    arguments = argparse.ArgumentParser(usage=__doc__)
    arguments.add_argument("parsers", nargs="*", default=PARSERS)
    arguments.add_argument("--seconds", type=int, default=600)
    arguments.add_argument("--no-build", action="store_true")
    args = arguments.parse_args()
    if not args.no_build:
        build()
    starts = seeds()
    are_sound = [fuzz(parser, args.seconds, starts[parser]) for parser in args.parsers]
    sys.exit(0 if all(are_sound) else 1)
