#!/usr/bin/env python3
"""Checks `oddball streams`, `record` and `replay` against liblsl. Needs pylsl, pyxdf, h5py and NumPy.

usage: check_live.py BINARY [--kills N] [--load SECONDS] [--player SCRIPT SESSION]

It opens sockets, so it runs only in a network namespace that has nothing but loopback. On Linux, as root:

    unshare --net sh -c 'ip link set lo up && scripts/check_live.py BINARY'

--kills kills so many recordings at random moments. --load records 64 channels at 1000 Hz for so long. --player checks
against another program, run as `SCRIPT SESSION SECONDS [--pause AT,SECONDS]`, which plays the session as the streams
Headset and Stimuli.
"""

import argparse
import json
import os
import random
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pylsl
import pyxdf

LOOPBACK_ONLY = """[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
MachineAddresses = {127.0.0.1}
ListenAddress = 127.0.0.1
[lab]
KnownPeers = {127.0.0.1}
[log]
level = -2
"""
CHUNK_S = 0.02


class Oddball:
    def __init__(self, binary: Path, folder: Path) -> None:
        self.binary, self.folder = binary, folder

    def start(self, *args: object) -> subprocess.Popen[str]:
        command = [str(word) for word in [self.binary, *args, "--json"]]
        return subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)

    def run(self, *args: object) -> Any:
        return result(self.start(*args))

    def record(self, *args: object) -> subprocess.Popen[str]:
        return self.start("record", "--stream", "Headset", "--out", "run.xdf", "--force", *args)

    def recorded(self) -> dict[str, Any]:
        streams, _ = pyxdf.load_xdf(self.folder / "run.xdf", dejitter_timestamps=False)
        return {stream["info"]["name"][0]: stream for stream in streams}


def result(process: subprocess.Popen[str]) -> Any:
    out, errors = process.communicate(timeout=60)
    assert process.returncode == 0, errors
    return json.loads(out)


def outlet(channels: int, rate: float, source_id: str = "one") -> pylsl.StreamOutlet:
    return pylsl.StreamOutlet(pylsl.StreamInfo("Headset", "EEG", channels, rate, "float32", source_id))


def noise(count: int, channels: int) -> np.ndarray:
    return np.random.default_rng(0).normal(0, 20, (count, channels)).astype(np.float32)


def play(eeg: pylsl.StreamOutlet, samples: np.ndarray, rate: float, each_chunk: Callable[[int], None]) -> None:
    assert eeg.wait_for_consumers(20), "the recorder did not connect"
    start, step = pylsl.local_clock() + 0.3, round(CHUNK_S * rate)
    for first in range(0, len(samples), step):
        chunk = samples[first : first + step]
        end = start + (first + len(chunk) - 1) / rate
        time.sleep(max(0, end - pylsl.local_clock()))
        eeg.push_chunk(chunk, end)
        each_chunk(first)


def interrupted(recorder: subprocess.Popen[str]) -> Any:
    time.sleep(1)
    recorder.send_signal(signal.SIGINT)
    return result(recorder)


def check_names(oddball: Oddball) -> str:
    twins = [outlet(4, 250, "one"), outlet(8, 500, "two")]
    listed = oddball.run("streams")["streams"]
    assert [(it["name"], it["channel_count"], it["sample_rate"]) for it in listed] == [
        ("Headset", 4, 250),
        ("Headset", 8, 500),
    ]
    refusal = oddball.record("--seconds", 5).communicate()[1]
    assert "2 streams are called 'Headset'" in refusal, refusal
    recorder = oddball.start("record", "--stream", "two", "--out", "run.xdf", "--force")
    play(twins[1], noise(1000, 8), 500, lambda _: None)
    assert "does not name its channels" in interrupted(recorder)["notices"][0]
    return "two streams of one name are told apart, and Ctrl+C ends a recording"


def check_quiet_markers(oddball: Oddball) -> str:
    """The library gives up a silent connection after 15 s."""
    eeg, markers = outlet(2, 100), pylsl.StreamOutlet(pylsl.StreamInfo("Stimuli", "Markers", 1, 0, "string", ""))
    recorder, due = oddball.record("--markers", "Stimuli"), range(1500, 1700, 10)
    play(eeg, noise(1700, 2), 100, lambda first: markers.push_sample([str(first)]) if first in due else None)
    interrupted(recorder)
    assert oddball.recorded()["Stimuli"]["time_series"] == [[str(first)] for first in due]
    return "no marker is lost or doubled after a long silence"


def check_replay(oddball: Oddball) -> str:
    oddball.run("demo", "--out", "demo.h5", "--trials", 40)
    player = oddball.start("replay", "demo.h5", "--seconds", 6)
    names = ["Oddball replay", "Oddball replay markers"]
    eeg, markers = [pylsl.StreamInlet(pylsl.resolve_byprop("name", name, timeout=10)[0]) for name in names]
    labels = eeg.info(5).get_channel_labels()
    for inlet in [eeg, markers]:
        inlet.open_stream(5)
    samples, stamps = eeg.pull_chunk(timeout=15, max_samples=6 * 256)
    codes, times = markers.pull_chunk(timeout=0.3)
    result(player)
    with h5py.File(oddball.folder / "demo.h5") as session:
        assert np.array_equal(np.float32(samples).T, session["eeg/data"][:, : 6 * 256])
        assert labels == list(session["eeg/channels"].asstr())
        onsets = [round((at - stamps[0]) * 256) for (code,), at in zip(codes, times) if code != "press"]
        assert onsets == [onset for onset in session["trials/onset"][:] if onset < 6 * 256] and onsets
    return "pylsl reads what replay sends"


def check_player(oddball: Oddball, script: Path, session: Path, pause: str | None) -> str:
    seconds, recorder = 20, oddball.record("--markers", "Stimuli")
    subprocess.run([sys.executable, script, session, str(seconds), *(["--pause", pause] if pause else [])], check=True)
    counts = interrupted(recorder)
    oddball.run("import", "run.xdf", "--target", "target", "--non-target", "non-target", "--out", "run.h5", "--force")
    with h5py.File(session, locking=False) as sent, h5py.File(oddball.folder / "run.h5") as made:
        count = int(seconds * sent["eeg/data"].attrs["sample_rate"])
        samples, onsets = sent["eeg/data"][:, :count].T.astype(np.float32), sent["trials/onset"][:]
        breaks, own_onsets = list(made["eeg/breaks"]) if "eeg/breaks" in made else [], made["trials/onset"][:]
    kept, onsets = oddball.recorded()["Headset"]["time_series"], onsets[onsets < count]
    assert len(breaks) == counts["gaps"] == bool(pause) and counts["markers"] == len(onsets), (breaks, counts)
    cut, lost = breaks[0] if pause else count, count - len(kept)
    assert np.delete(samples, range(cut, cut + lost), axis=0).tobytes() == kept.tobytes()
    expected = [onset - lost * (onset >= cut) for onset in onsets if not cut <= onset < cut + lost]
    worst = max(np.abs(own_onsets - onset).min() for onset in expected)
    assert worst <= 2, worst
    return f"{len(kept)} samples bit for bit, {lost} not sent or missed, {len(breaks)} breaks, onsets within {worst}"


def check_kills(oddball: Oddball, kills: int) -> str:
    rate, worst_s = 250, 0.0
    for _ in range(kills):
        (oddball.folder / "run.xdf").unlink(missing_ok=True)
        eeg, recorder, sent = outlet(8, rate), oddball.record(), noise(random.randrange(300, 600), 8)
        play(eeg, sent, rate, lambda _: None)
        recorder.kill()
        recorder.communicate()
        del eeg
        kept = oddball.recorded()["Headset"]["time_series"]
        assert np.array_equal(kept, sent[: len(kept)]) and oddball.run("info", "run.xdf")["samples"] == len(kept)
        worst_s = max(worst_s, (len(sent) - len(kept)) / rate)
    assert worst_s <= 1, worst_s
    return f"{kills} kills lost at most {worst_s:.2f} s each"


def check_load(oddball: Oddball, seconds: int) -> str:
    eeg, recorder, sent = outlet(64, 1000), oddball.record(), noise(1000 * seconds, 64)
    memory_mb = []

    def note_memory(first: int) -> None:
        if first % 1000 == 0:
            pages = int(Path(f"/proc/{recorder.pid}/statm").read_text().split()[1])
            memory_mb.append(pages * os.sysconf("SC_PAGE_SIZE") / 1e6)

    play(eeg, sent, 1000, note_memory)
    assert interrupted(recorder)["gaps"] == 0 and np.array_equal(oddball.recorded()["Headset"]["time_series"], sent)
    early, late = max(memory_mb[: seconds // 3]), max(memory_mb)
    assert late < early + 10, (early, late)
    return f"{len(sent)} samples of 64 channels, none lost; {early:.0f} MB in the first third, {late:.0f} MB at most"


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--kills", type=int, default=3)
    parser.add_argument("--load", type=int, default=0)
    parser.add_argument("--player", type=Path, nargs=2)
    args = parser.parse_args()
    routes = Path("/proc/net/route").read_text().splitlines()[1:]
    if routes or any(name.startswith(("eth", "en", "wl")) for _, name in socket.if_nameindex()):
        parser.error("this is not a network namespace with loopback alone")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "lsl_api.cfg").write_text(LOOPBACK_ONLY)
        os.environ |= {"LSLAPICFG": f"{folder}/lsl_api.cfg", "ODDBALL_DATA_DIR": folder}
        oddball = Oddball(args.binary.resolve(), Path(folder))
        if args.load:
            print(check_load(oddball, args.load))
            return
        for check in [check_names, check_quiet_markers, check_replay]:
            print(check(oddball), flush=True)
        for pause in [None, "8,3"] if args.player else []:
            print(check_player(oddball, args.player[0], args.player[1], pause), flush=True)
        print(check_kills(oddball, args.kills))


if __name__ == "__main__":
    main()
