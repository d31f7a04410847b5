"""Runs commands and the real window on a disk of 4 MB that is full, and then read-only.

usage: unshare -Urm python3 small_disk.py BINARY     (Linux; needs xvfb, xdotool, h5py and Pillow)

`unshare` lets it mount that disk without privileges, where no other process sees it.
"""

import errno
import subprocess
import sys
import tempfile
from pathlib import Path

from small_inputs import WINDOW_SIZE, Oddball, shown_trial, write_recording, write_session
from window import Window, opened


def fill(disk: Path, spare_bytes: int) -> None:
    with open(disk / "filler", "wb", buffering=0) as filler:
        try:
            while True:
                filler.write(bytes(1 << 16))
        except OSError as error:
            assert error.errno == errno.ENOSPC
        filler.truncate(filler.tell() - spare_bytes)


def contents(disk: Path) -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in disk.rglob("*") if path.is_file()}


def assert_refused(oddball: Oddball, disk: Path, call: list[object], cause: str) -> None:
    before = contents(disk)
    said = oddball.run(*call, status=1).splitlines()[-1]
    assert cause in said and str(disk) in said and ".oddball-" not in said, said
    assert contents(disk) == before, f"{call} changed the disk"


def answer(window: Window, accepted: dict[int, bool], most: int) -> int:
    """Says "not a target" until the picture stays. Returns how many answers were taken."""
    trial = shown_trial(window)
    assert trial is not None, "the window shows no picture"
    for count in range(most):
        window.key("n", wait_s=0)
        following = shown_trial(window, unlike=trial, patience_s=5)
        if following is None:
            return count
        accepted[trial], trial = False, following
    return most


def main(binary: Path, folder: Path, disk: Path) -> None:
    oddball, session = Oddball(binary, folder / "data"), disk / "session.h5"
    write_session(session)
    writers: list[list[object]] = [
        [*write_recording(folder), "--out", disk / "imported.h5"],
        ["clean", session, "--reference", "average", "--out", disk / "cleaned.h5"],
        ["export", session, "--out", disk / "ranking.csv"],
        ["report", session, "--out", disk / "report.html"],
    ]
    for spare_bytes in (0, 4096):
        fill(disk, spare_bytes)
        for call in [*writers, ["label", session, "--from-truth"]]:
            assert_refused(oddball, disk, call, "the disk is full")
    for spare_bytes in (1 << 20, 1_680_000):
        fill(disk, spare_bytes)
        for call in writers[:2]:
            assert_refused(oddball, disk, call, "the disk is full")
    print("Full: every command named the cause and left the disk as it was.")

    accepted: dict[int, bool] = {}
    fill(disk, 4096)
    with opened(binary, oddball.data_dir, session, size=WINDOW_SIZE) as window:
        taken = answer(window, accepted, most=60)
        # The last answer of a round may fit where the next round does not.
        kept = oddball.labels(session)
        assert 0 < taken < 60 and accepted.items() <= kept.items() and len(kept) <= taken + 1
        accepted = kept
        (disk / "filler").unlink()
        assert answer(window, accepted, most=12) == 12
    assert oddball.labels(session) == accepted
    print(f"Full: the window took {taken} answers, refused the next, and went on once there was room.")

    subprocess.run(["mount", "-o", "remount,ro", disk], check=True)
    for call in writers:
        assert_refused(oddball, disk, call, "the disk is read-only")
    with opened(binary, oddball.data_dir, session, size=WINDOW_SIZE) as window:
        assert answer(window, accepted, most=3) == 3
    assert oddball.labels(session) == accepted
    assert str(oddball.data_dir) in oddball.run("label", session, "--from-truth")
    print("Read-only: no file could be written, and labelling went on in the data folder.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        mount_point = Path(scratch, "disk")
        mount_point.mkdir()
        subprocess.run(["mount", "-t", "tmpfs", "-o", "size=4m", "small", mount_point], check=True)
        try:
            main(Path(sys.argv[1]).resolve(), Path(scratch), mount_point)
        finally:
            subprocess.run(["umount", mount_point], check=True)
