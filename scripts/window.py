"""Drives the real window on a private Xvfb display. Needs xvfb, xdotool, Pillow and h5py."""

import json
import os
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py
from PIL import ImageGrab


class Window:
    def __init__(self, process: subprocess.Popen[bytes], display: str) -> None:
        self.process, self.display = process, display

    def xdotool(self, *args: object) -> None:
        subprocess.run(["xdotool", *map(str, args)], env=os.environ | {"DISPLAY": self.display}, check=True, timeout=60)

    def key(self, key: str, wait_s: float = 0.4) -> None:
        self.xdotool("key", key)
        time.sleep(wait_s)

    def click(self, x: int, y: int, wait_s: float = 0.6) -> None:
        self.xdotool("mousemove", x, y, "sleep", 0.15, "click", 1)
        time.sleep(wait_s)

    def processor_ticks(self) -> int:
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rsplit(")", 1)[1].split()
        return int(fields[11]) + int(fields[12])

    def wait_until_idle(self, most_s: float = 600) -> None:
        deadline = time.monotonic() + most_s
        while time.monotonic() < deadline:
            before = self.processor_ticks()
            time.sleep(1.5)
            if self.processor_ticks() == before:
                return
        raise TimeoutError("the window does not come to rest")

    def screenshot(self, path: Path | str) -> None:
        # Out of the way, so that no tooltip shows.
        self.xdotool("mousemove", 700, 4, "sleep", 0.5)
        ImageGrab.grab(xdisplay=self.display).save(path, optimize=True)

    def answer(self, session: Path, count: int, pause_s: float = 0.15) -> list[int]:
        """Answers `count` pictures correctly by key. The log's last round says which one is on screen."""
        with h5py.File(session, locking=False) as file:
            truth = file["trials/truth"][:]
        log = session.with_suffix(".labels.jsonl")
        answered: list[int] = []
        for _ in range(count):
            trial = question(log, unlike=answered[-1] if answered else None)
            time.sleep(pause_s)
            self.key("t" if truth[trial] == 1 else "n", wait_s=0)
            answered.append(trial)
        question(log, unlike=answered[-1])
        return answered


def question(log: Path, unlike: int | None) -> int:
    """Waits until the log shows an open question other than `unlike`."""
    deadline = time.monotonic() + 20
    while time.monotonic() < deadline:
        whole_lines = log.read_text().split("\n")[1:-1] if log.exists() else []
        asked: list[int] = []
        marked: set[int] = set()
        for line in map(json.loads, whole_lines):
            asked = line["trials"] if line["event"] == "round" else asked
            marked.update(change["trial"] for change in line.get("changes", []))
        trial = next((trial for trial in asked if trial not in marked), None)
        if trial is not None and trial != unlike:
            return trial
        time.sleep(0.01)
    raise TimeoutError(f"no new question after trial {unlike}: a key was lost")


@contextmanager
def private_display(size: tuple[int, int] = (1280, 720)) -> Iterator[str]:
    screen = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size[0]}x{size[1]}x24", "-nolisten", "tcp"]
    screen.append("-noreset")  # Or it would restart whenever a window is killed.
    with subprocess.Popen(screen, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            assert server.stdout
            yield ":" + server.stdout.readline().decode().strip()
        finally:
            server.terminate()


@contextmanager
def started(binary: Path, data_dir: Path, display: str, *args: object, size: tuple[int, int]) -> Iterator[Window]:
    """Ends with SIGKILL, as a crash would."""
    env = os.environ | {"DISPLAY": display, "ODDBALL_DATA_DIR": str(data_dir)}
    window = Window(subprocess.Popen([binary, *map(str, args)], env=env), display)
    try:
        window.xdotool("search", "--sync", "--onlyvisible", "--name", "Oddball", "windowmove", 0, 0)
        window.xdotool("search", "--name", "Oddball", "windowsize", *size, "windowfocus", "%@")
        yield window
    finally:
        window.process.kill()
        window.process.wait()


@contextmanager
def opened(binary: Path, data_dir: Path, *args: object, size: tuple[int, int] = (1280, 720)) -> Iterator[Window]:
    """On a display of its own, once it has had time to draw."""
    with private_display(size) as display, started(binary, data_dir, display, *args, size=size) as window:
        time.sleep(2)
        yield window
