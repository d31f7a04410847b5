#!/usr/bin/env python3
"""Runs the examples of the README and docs as written, in a fresh clone of the last commit, and checks their links.

Each page starts in its own copy of the sample files, with an empty home folder. A command that names scripts/ or
target/ runs in the clone's root. One that opens the window passes once the window shows. A command with placeholders
is not run, but its flags are looked up in the binary's help. Needs Linux, Xvfb, xdotool, and what the examples need.
"""

import argparse
import os
import re
import shutil
import signal
import site
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from window import private_display

ROOT = Path(__file__).resolve().parent.parent
FIRST_PAGE = "docs/samples.md"
TIME_LIMIT_S = 1800

BUILDS = re.compile(r"^(cargo|sudo|dpkg|pipx|tar|\.ci/run)\b|scripts/(package_deb|fuzz)")
PUBLIC_DATA = re.compile(r"\b(anaesthesia\.csv|stress\.csv|(bi2012|muse)-[\w-]+\.h5)")
PLACEHOLDER = re.compile(r"(?<![\w$/.-])(?!ODDBALL_|RAYON_)[A-Z]{3,}\b")
COMMAND = re.compile(r"(oddball|cargo|sudo|pipx|python3|scripts/\S+|\.ci/run)( |$)")


@dataclass(frozen=True)
class Example:
    line: int
    text: str
    language: str = "sh"
    is_inline: bool = False


def examples(page: str) -> Iterator[Example]:
    """Fenced blocks of sh and Python, and commands that are indented or stand within a sentence."""
    for found in re.finditer(r"^```(\w*)\n(.*?)^```|^    (oddball [^\n]*)|`([^`]+)`", page, re.MULTILINE | re.DOTALL):
        line = page.count("\n", 0, found.start()) + 1
        language, block, indented, inline = found.groups()
        if language == "python":
            yield Example(line, block, language)
        elif language == "sh":
            for command in re.finditer(r"^[^#\n](?:\\\n|.)*", block, re.MULTILINE):
                yield Example(line + 1 + block.count("\n", 0, command.start()), command.group())
        elif indented:
            yield Example(line, indented)
        elif inline and COMMAND.match(inline):
            yield Example(line, " ".join(inline.split()), is_inline=True)


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page: Path) -> Iterator[str]:
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


@cache
def help_of(binary: Path, *command: str) -> str:
    return subprocess.run([binary, *command, "--help"], capture_output=True, text=True, check=False).stdout


@dataclass(frozen=True)
class Runner:
    binary: Path
    clone: Path
    display: str
    data: Path | None
    runs_scripts: bool

    def unknown_flags(self, text: str) -> list[str]:
        words = text.split()
        if words[0] != "oddball":
            return []
        command = words[1:3] if words[1:2] == ["vision"] else words[1:2]
        known = help_of(self.binary, *[word for word in command if re.fullmatch("[a-z]+", word)])
        flags = re.findall(r"--[a-z-]+", text)
        return [flag for flag in flags if not re.search(rf"{flag}(?![a-z-])", known)] if known else [words[1]]

    def reason_to_skip(self, example: Example) -> str | None:
        text = example.text.split(" # ")[0].strip()
        if example.language != "sh":
            return None
        if example.is_inline and not re.search(r" \S+\.\w|--version|^cargo|^sudo|^pipx", text):
            return "names a command"
        if BUILDS.search(text):
            return "builds or installs"
        if re.match(r"oddball (streams|record|replay)\b|scripts/check_live", text):
            return "opens LSL sockets, which only scripts/check_live.py does, in a namespace"
        if PLACEHOLDER.search(text):
            return "has placeholders"
        if text.startswith("oddball vision") and not self.runs_scripts:
            return "needs the picture model (--scripts)"
        if PUBLIC_DATA.search(text) and not self.data:
            return "needs the public data (--data)"
        if re.search(r"scripts/(?!make_samples)", text) and ("run_docs" in text or not self.runs_scripts):
            return "a long script (--scripts)"
        return None

    def failure(self, example: Example, folder: Path, home: Path) -> str | None:
        """The end of the output, if the example fails."""
        for name in {found.group() for found in PUBLIC_DATA.finditer(example.text)}:
            assert self.data
            shutil.copyfile(next(self.data.rglob(name)), folder / name)
        env = {
            name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "ODDBALL_", "WAYLAND_"))
        }
        env |= {"PATH": f"{self.binary.parent}:{env['PATH']}", "HOME": str(home), "DISPLAY": self.display}
        env["PYTHONUSERBASE"] = site.getuserbase()
        program = ["python3", "-c"] if example.language == "python" else ["bash", "-o", "pipefail", "-ec"]
        window = ["xdotool", "search", "--onlyvisible", "--name", "Oddball"]
        with tempfile.TemporaryFile("w+") as output:
            process = subprocess.Popen(
                [*program, example.text], cwd=folder, env=env, stdout=output, stderr=output, start_new_session=True
            )
            deadline, windows_seen = time.monotonic() + TIME_LIMIT_S, 0
            while process.poll() is None and windows_seen < 4 and time.monotonic() < deadline:
                time.sleep(0.5)
                windows_seen += subprocess.run(window, env=env, capture_output=True, check=False).returncode == 0
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
                return None if windows_seen else f"still running after {TIME_LIMIT_S} s"
            output.seek(0)
            return output.read()[-600:].strip() or f"exit status {process.returncode}" if process.returncode else None

    def run_page(self, name: str) -> Iterator[tuple[str, str]]:
        """Each example's outcome, with a line for people."""
        page = self.clone / name
        for link in broken_links(page):
            yield "FAILED", f"{name}: broken link {link}"
        with tempfile.TemporaryDirectory(dir=self.clone.parent) as scratch:
            home, folder = Path(scratch), self.clone if name == FIRST_PAGE else Path(scratch, "samples")
            if name != FIRST_PAGE:
                shutil.copytree(self.clone / "samples", folder)
            for example in examples(page.read_text()):
                place, start = f"{name}:{example.line}: {example.text.splitlines()[0][:110]}", time.monotonic()
                if unknown := self.unknown_flags(example.text):
                    yield "FAILED", f"{place}\n    the binary has no {', '.join(unknown)}"
                elif reason := self.reason_to_skip(example):
                    yield f"skipped, {reason}", place
                elif failure := self.failure(
                    example, self.clone if re.search("scripts/|target/", example.text) else folder, home
                ):
                    yield "FAILED", f"{place}\n    {failure}"
                else:
                    yield "passed", f"{place} ({time.monotonic() - start:.0f} s)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path, help="such as target/release/oddball")
    parser.add_argument("pages", nargs="*", help="such as docs/erp.md; all by default")
    parser.add_argument(
        "--data", type=Path, help="a folder with the public recordings and tables, to run their examples too"
    )
    parser.add_argument(
        "--scripts", action="store_true", help="also run the benchmarks, the fault scripts and the picture model"
    )
    args = parser.parse_args()
    counts = Counter[str]()
    with tempfile.TemporaryDirectory() as scratch, private_display() as display:
        clone = Path(scratch, "clone")
        subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
        binary = clone / "target/release/oddball"
        binary.parent.mkdir(parents=True)
        shutil.copy(args.binary, binary)
        runner = Runner(binary, clone, display, args.data and args.data.resolve(), args.scripts)
        pages = args.pages or ["README.md", *sorted(f"docs/{page.name}" for page in clone.glob("docs/*.md"))]
        for page in dict.fromkeys([FIRST_PAGE, *pages]):
            for outcome, words in runner.run_page(page):
                counts[outcome] += 1
                print(f"{outcome}: {words}", flush=True)
            if not (clone / "samples").is_dir():
                sys.exit("The sample files could not be made.")
    print("", *(f"{count:4} {outcome}" for outcome, count in sorted(counts.items())), sep="\n")
    sys.exit(counts["FAILED"] > 0)


if __name__ == "__main__":
    main()
