"""Kills Oddball at random moments, and checks that no accepted answer is lost and no half file has its name.

Writing is a small part of a command's life, so every other kill waits for it to begin.
Needs Linux, xvfb, xdotool, h5py and Pillow.
"""

import argparse
import random
import shutil
import signal
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from small_inputs import TRIALS, WINDOW_SIZE, Oddball, shown_trial, write_recording, write_session
from window import private_display, started

EARLIER = b"the earlier file"
# Each item is one kill of a live process, and says what it left.
Kills = Iterator[str]


def seconds_until(has_happened: Callable[[], bool]) -> float:
    start = time.monotonic()
    while not has_happened():
        time.sleep(0.0001)
    return time.monotonic() - start


class Victim:
    """A command, run whole once to learn how long it lives and how long it writes."""

    def __init__(self, oddball: Oddball, args: Sequence[object], is_writing: Callable[[], bool]) -> None:
        self.oddball, self.args, self.is_writing = oddball, args, is_writing
        process = oddball.start(*args)
        before_s = seconds_until(lambda: is_writing() or process.poll() is not None)
        self.writing_s = seconds_until(lambda: process.poll() is not None)
        self.life_s, self.is_aimed = before_s + self.writing_s, False
        assert process.returncode == 0, process.communicate()

    def kill(self) -> bool:
        """False if it ended first."""
        process = self.oddball.start(*self.args)
        if self.is_aimed:
            seconds_until(lambda: self.is_writing() or process.poll() is not None)
        time.sleep(random.uniform(0, self.writing_s if self.is_aimed else self.life_s))
        process.kill()
        said = process.communicate()
        assert process.returncode in (0, -signal.SIGKILL), said
        was_killed = process.returncode != 0
        if was_killed:
            self.is_aimed = not self.is_aimed
        elif self.is_aimed:
            self.writing_s *= 0.7
        return was_killed


def writing(oddball: Oddball, args: Sequence[object], out: Path) -> Kills:
    """The same command always writes the same bytes, so a whole file is known by them."""
    stale: set[Path] = set()

    def drafts() -> set[Path]:
        return set(out.parent.glob(".oddball-*"))

    victim = Victim(oddball, [*args, "--out", out, "--force"], lambda: bool(drafts() - stale))
    whole = out.read_bytes()
    while True:
        earlier = random.choice([None, EARLIER])
        out.write_bytes(earlier) if earlier else out.unlink(missing_ok=True)
        victim.args = [*args, "--out", out, *(["--force"] if earlier else [])]
        stale = drafts()
        was_killed = victim.kill()
        found = out.read_bytes() if out.exists() else None
        assert found == whole or was_killed and found == earlier, f"{out} is not whole"
        assert len({draft.stem for draft in drafts()}) <= was_killed, f"dead drafts pile up: {drafts()}"
        if was_killed:
            yield "the whole file" if found == whole else "a draft" if drafts() - stale else "nothing"


def labelling_by_command(oddball: Oddball, session: Path) -> Kills:
    """A call counts wholly or not at all, and surely once it has ended well."""
    table, log, size = session.with_suffix(".csv"), session.with_suffix(".labels.jsonl"), 0

    def offer() -> dict[int, bool]:
        answers = {trial: random.random() < 0.2 for trial in random.sample(range(TRIALS), 150)}
        table.write_text("trial,label\n" + "".join(f"{trial},{answer}\n" for trial, answer in answers.items()))
        return answers

    kept = offer()
    victim = Victim(oddball, ["label", session, "--from", table], lambda: log.exists() and log.stat().st_size != size)
    while True:
        offered, size = kept | offer(), log.stat().st_size
        was_killed = victim.kill()
        found = oddball.labels(session)
        assert found == offered or was_killed and found == kept, "labels were lost"
        kept = found
        if was_killed:
            yield "all of the table" if found == offered else "none of the table"


def labelling_in_window(oddball: Oddball, session: Path, display: str) -> Kills:
    """An answer is accepted once the screen shows the next picture. The log has no say in that."""
    kept: dict[int, bool] = {}
    while True:
        if len(kept) > TRIALS // 4:
            # Before the search ends, and the screen has no question.
            session.with_suffix(".labels.jsonl").unlink()
            kept = {}
        accepted, pending = dict(kept), {}
        with started(oddball.binary, oddball.data_dir, display, session, size=WINDOW_SIZE) as window:
            trial = shown_trial(window)
            assert trial is not None, "the window shows no picture"
            threading.Timer(random.uniform(0.02, 0.6), window.process.kill).start()
            while trial is not None:
                assert trial not in accepted, f"trial {trial} is asked again"
                pending = {trial: random.random() < 0.3}
                window.key("t" if pending[trial] else "n", wait_s=0)
                trial = shown_trial(window, unlike=trial)
                accepted |= pending if trial is not None else {}
            assert window.process.wait() == -signal.SIGKILL
        kept = oddball.labels(session)
        assert kept in (accepted, accepted | pending), "answers were lost"
        yield "every accepted answer" if kept == accepted else "those and the one in flight"


def main(binary: Path, folder: Path, display: str, window_kills: int) -> None:
    oddball, out = Oddball(binary, folder / "data"), folder / "out"
    out.mkdir()
    session, watched = folder / "session.h5", folder / "watched.h5"
    write_session(session)
    shutil.copyfile(session, watched)
    for name, count, kills in [
        ("label", 50, labelling_by_command(oddball, session)),
        ("import", 50, writing(oddball, write_recording(folder), out / "imported.h5")),
        ("export", 50, writing(oddball, ["export", session], out / "ranking.csv")),
        ("clean", 30, writing(oddball, ["clean", watched, "--reference", "average"], out / "cleaned.h5")),
        ("window", window_kills, labelling_in_window(oddball, watched, display)),
    ]:
        left = Counter(islice(kills, count))
        print(f"{name}: {count} kills left " + ", ".join(f"{what} ({times})" for what, times in left.most_common()))
    print("Nothing was lost or half written.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("seed", type=int, nargs="?", default=0)
    parser.add_argument("--window-kills", type=int, default=20, metavar="N", help="kills while labelling by key")
    arguments = parser.parse_args()
    random.seed(arguments.seed)
    with tempfile.TemporaryDirectory() as scratch, private_display(WINDOW_SIZE) as screen:
        main(arguments.binary.resolve(), Path(scratch), screen, arguments.window_kills)
