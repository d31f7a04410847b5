#!/usr/bin/env python3
"""Prints the tables of docs/measurements.md, from the sessions of make_sessions.py. It names each command that it runs.

The parts `pictures` and `detail` need the picture model. A row whose session is absent is left out.
"""

import argparse
import json
import shlex
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

WITH_SIGNAL = ["bi2012-s1", "muse-s1-day1", "muse-s1-day2"]
NO_SIGNAL = "muse-s3-day1"
SEARCHES = [("rare-muse", ""), ("rare-speller", ""), ("fast", ""), ("fast", "--presses")]
FRUIT = ["pears", "pink-lady", "satsumas"]
BATCH = 10
# The header comes first.
Rows = Iterator[list[object]]


@dataclass(frozen=True)
class Oddball:
    binary: Path
    sessions: Path

    def has(self, *names: str) -> bool:
        return all((self.sessions / f"{name}.h5").exists() for name in names)

    def run(self, command: str, names: list[str], options: str) -> dict:
        return run(self, (command, *(f"{name}.h5" for name in names), *shlex.split(options)))

    def simulate(self, names: list[str], strategies: str, options: str, runs: int = 20) -> dict:
        return self.run("simulate", names, f"--strategies {strategies} --validation 0.2 --runs {runs} {options}")

    def from_no_labels(self, name: str, strategy: str, answers: int, options: str = "", runs: int = 20) -> dict:
        options = f"--start cold --iterations {answers // BATCH} {options}"
        return self.simulate([name], strategy, options, runs)["strategies"][strategy]


@cache
def run(oddball: Oddball, words: tuple[str, ...]) -> dict:
    print("oddball", shlex.join(words), file=sys.stderr, flush=True)
    command: list[str | Path] = [oddball.binary, *words, "--json"]
    done = subprocess.run(command, cwd=oddball.sessions, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(done.stderr)
    return json.loads(done.stdout)


def at(curve: dict, measure: str, labels: int) -> float:
    return curve[measure][curve["labels"].index(labels)]


def percent(share: float | None) -> str:
    return "" if share is None else f"{share:.0%}"


def finding(oddball: Oddball) -> Rows:
    yield ["Session", "100 answers", "200", "400", "400 in random order"]
    for name, options in SEARCHES:
        if oddball.has(name):
            curve = oddball.from_no_labels(name, "guided", 400, options)
            shares = [*(at(curve, "recall", answers) for answers in [100, 200, 400]), curve["recall_at_random"][-1]]
            yield [f"{name} {options}", *map(percent, shares)]


def pictures(oddball: Oddball) -> Rows:
    yield ["Session", "EEG", "Pictures", "Both", "Quality ranges that held", "Unfound ranges that held"]
    for name in filter(oddball.has, FRUIT):
        evidence = ["eeg", "pictures", "eeg,pictures"]
        curves = [oddball.from_no_labels(name, "guided", 100, f"--evidence {each}") for each in evidence]
        recalls = [", ".join(percent(at(curve, "recall", answers)) for answers in [60, 100]) for curve in curves]
        yield [name, *recalls, *(percent(curves[-1]["advice"][key]) for key in ["quality_held", "unfound_held"])]


def detail(oddball: Oddball) -> Rows:
    yield ["Detail", "3 of each class", "10 of each class"]
    if not oddball.has("demo"):
        oddball.run("demo", [], "--trials 200 --share 0.2 --out demo.h5")
    for name in ["standard", "small-targets"]:
        options = [f"--evidence pictures --detail {name} --iterations 1 --start-size {size}" for size in [3, 10]]
        results = [oddball.simulate(["demo"], "random", each) for each in options]
        yield [name, *(result["strategies"]["random"]["auc"][0] for result in results)]


def members(oddball: Oddball) -> Rows:
    yield ["Session", "hdca", "csp", "xdawn", "Classic", "toeplitz", "riemann", "Extended"]
    for name in filter(oddball.has, [*WITH_SIGNAL, "speller", NO_SIGNAL, "synthetic"]):
        results = [oddball.run("evaluate", [name], f"--committee {each}") for each in ["classic", "extended"]]
        yield [name, *(auc for result in results for auc in result["auc"].values())]


def study(oddball: Oddball, committee: str) -> dict:
    strategies = "least-confident,random" + (",class-matched" if committee == "classic" else "")
    return oddball.simulate(WITH_SIGNAL, strategies, f"--iterations 37 --committee {committee}")


def committees(oddball: Oddball) -> Rows:
    sizes = [30, 50, 100, 200, 400]
    yield ["Committee", "Strategy", *(f"{size} labels" for size in sizes)]
    for committee in ["classic", "extended"] if oddball.has(*WITH_SIGNAL) else []:
        for strategy, curve in study(oddball, committee)["strategies"].items():
            yield [committee, strategy, *(at(curve, "auc", size) for size in sizes)]


def priors(oddball: Oddball) -> Rows:
    sizes = [0, 50, 100, 200]
    yield ["Prior", *(f"{size} labels" for size in sizes)]
    for options in ["", "--prior muse-s1-day1.h5", f"--prior {NO_SIGNAL}.h5"]:
        if oddball.has("muse-s1-day1", "muse-s1-day2", NO_SIGNAL):
            curve = oddball.from_no_labels("muse-s1-day2", "least-confident", sizes[-1], options)
            yield [options or "None", *(at(curve, "auc", size) for size in sizes)]


def published(oddball: Oddball) -> Rows:
    strategies = ["least-confident", "class-matched", "random"]
    yield ["Session", "10-fold AUC", *strategies, "Kruskal-Wallis p on the AUPC"]
    for session in study(oddball, "classic")["sessions"] if oddball.has(*WITH_SIGNAL) else []:
        counts = [session["strategies"][strategy]["labels_to_cross_validation"] for strategy in strategies]
        cells = [f"{count:.0f} ({count / session['trials']:.0%})" if count else "Over 400" for count in counts]
        yield [Path(session["name"]).stem, session["cross_validation"], *cells, session["aupc_p"]]


def advice(oddball: Oddball) -> Rows:
    yield ["Session", "Quality held", "Unfound held", "Told 90%", "Answers by then", "Rightly", "Warned of no signal"]
    for name, options in [*((name, "") for name in [*WITH_SIGNAL, "speller", NO_SIGNAL]), *SEARCHES]:
        if oddball.has(name):
            given = oddball.from_no_labels(name, "guided", 2000, options, runs=10)["advice"]
            shares = [percent(given[key]) for key in ["quality_held", "unfound_held", "finished"]]
            answers = "" if given["finish_labels"] is None else round(given["finish_labels"])
            verdicts = [given["finish_held"], max(given["warned_by_labels"])]
            yield [f"{name} {options}", *shares, answers, *map(percent, verdicts)]


def latency(oddball: Oddball) -> Rows:
    models = ["hdca", "sliding-hdca", "aligned", "smoothed-hdca", "correlation-hdca"]
    yield ["Session", "Options", *models]
    for name in filter(oddball.has, ["jittered", *WITH_SIGNAL, NO_SIGNAL]):
        for options in ["", "--lock button" if name == "jittered" else "--training-window 100,600"]:
            aucs = oddball.run("evaluate", [name], f"--models {','.join(models)} --shuffles 0 {options}")["auc"]
            yield [name, options, *(aucs[model] for model in models)]


PARTS: list[Callable[[Oddball], Rows]]
PARTS = [finding, pictures, detail, members, committees, priors, published, advice, latency]


def main() -> None:
    parts = {part.__name__: part for part in PARTS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="such as target/release/oddball")
    parser.add_argument("sessions", type=Path, help="the folder that make_sessions.py wrote")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; all by default")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(parts):
        parser.error(f"there is no part {', '.join(unknown)}")
    for name in args.parts or parts:
        print(f"\n{name}\n")
        for number, row in enumerate(parts[name](Oddball(args.binary.resolve(), args.sessions))):
            cells = [f"{cell:.3f}" if isinstance(cell, float) else str(cell).strip() for cell in row]
            print("|", " | ".join(cells), "|" + ("\n|" + "---|" * len(row) if number == 0 else ""), flush=True)


if __name__ == "__main__":
    main()
