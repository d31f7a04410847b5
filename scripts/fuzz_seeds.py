"""Small sound files of each format, from which fuzzing starts. Needs MNE, SciPy and openpyxl."""

import gzip
import io
import struct
import tempfile
from collections.abc import Sequence
from pathlib import Path

import mne
import numpy as np
import openpyxl
from scipy.io import savemat

NEXT_FILE = b"\n--next--\n"
NAMES = ["Cz", "Pz"]
SAMPLES = np.arange(64, dtype="<f4").reshape(2, 32)

Rows = Sequence[Sequence[object]]


def edf(is_bdf: bool, continuity: str) -> bytes:
    kind, width = ("BDF", 3) if is_bdf else ("EDF", 2)
    signals = [*NAMES, "Status", f"{kind} Annotations"]
    fields = [
        ("", 160),
        ("01.01.20", 8),
        ("00.00.00", 8),
        (256 * 5, 8),
        (f"{kind}+{continuity}", 44),
        (3, 8),
        (1, 8),
        (4, 4),
    ]
    fields += [(name, 16) for name in signals]
    shared = [("", 80), ("uV", 8), (-100, 8), (100, 8), (-32768, 8), (32767, 8), ("", 80), (16, 8), ("", 32)]
    fields += [field for field in shared for _ in signals]
    values = b"".join((at // 4 % 3).to_bytes(width, "little") for at in range(48))
    notes = [
        f"+{second}\x14\x14\0+{second}.5\x150.1\x14seen\x14\0".encode().ljust(16 * width, b"\0") for second in (0, 1, 5)
    ]
    header = "".join(str(value).ljust(length) for value, length in fields).encode()
    return (b"\xffBIOSEMI" if is_bdf else b"0       ") + header + b"".join(values + note for note in notes)


def brainvision(storage: str, samples: bytes) -> bytes:
    header = (
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\nDataFile=run.eeg\n"
        f"MarkerFile=run.vmrk\nNumberOfChannels=2\nDataPoints=32\nSamplingInterval=4000\n{storage}\n"
        "[Channel Infos]\nCh1=Cz,,0.1,µV\nCh2=P\\1z,Cz,1,mV\n[Coordinates]\nCh1=1,0,0\nCh2=85,45,-90\n"
    )
    markers = (
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\nMk1=New Segment,,1,1,0\n"
        "Mk2=Stimulus,S  1,5,1,0\nMk3=New Segment,,17,1,0\nMk4=Response,R  2,20,1,0\n"
    )
    return NEXT_FILE.join([header.encode(), markers.encode(), samples])


def eeglab(trials: int, is_apart: bool, is_compressed: bool) -> bytes:
    places = np.array(
        [(name, 0.0, 1.0, 2.0, "EEG") for name in NAMES], [(key, "O") for key in ("labels", "X", "Y", "Z", "type")]
    )
    events = np.array(
        [("seen", 3.0, 1), ("boundary", 9.5, 1), (7, 20.0, trials)],
        [(key, "O") for key in ("type", "latency", "epoch")],
    )
    data = "run.fdt" if is_apart else SAMPLES.reshape(2, -1, trials)
    sizes = {"nbchan": 2, "trials": trials, "pnts": 32 // trials}
    fields = {**sizes, "srate": 16.0, "xmin": -0.25, "data": data, "chanlocs": places, "event": events}
    file = io.BytesIO()
    savemat(file, {"EEG": fields} if is_apart else fields, do_compression=is_compressed)
    return file.getvalue() + NEXT_FILE + SAMPLES.tobytes()


def fif() -> list[bytes]:
    info = mne.create_info([*NAMES, "STI 014"], 16.0, ["eeg", "eeg", "stim"]).set_montage("standard_1020")
    raw = mne.io.RawArray(np.vstack([SAMPLES * 1e-6, np.arange(32) % 8 == 3]), info, first_samp=5)
    raw.set_annotations(mne.Annotations([0.5, 1.0], 0, ["seen", "EDGE boundary"]))
    with tempfile.TemporaryDirectory() as folder:
        raw.save(Path(folder, "a_raw.fif"), buffer_size_sec=0.5)
        raw.save(Path(folder, "a_raw.fif.gz"), fmt="short")
        mne.Epochs(raw, mne.find_events(raw), {"seen": 1}, -0.125, 0.25).save(Path(folder, "a-epo.fif"))
        return [path.read_bytes() for path in sorted(Path(folder).iterdir())]


def xdf() -> bytes:
    def chunk(tag: int, stream: int, content: bytes) -> bytes:
        return struct.pack("<BIHI", 4, len(content) + 6, tag, stream) + content

    def header(kind: str, count: int, rate: int, value: str) -> bytes:
        names = "".join(f"<channel><label>{name}</label><unit>uV</unit></channel>" for name in NAMES[:count])
        return (
            f"<info><name>{kind}</name><type>{kind}</type><channel_count>{count}</channel_count><nominal_srate>{rate}"
            f"</nominal_srate><channel_format>{value}</channel_format><desc><channels>{names}</channels></desc></info>"
        ).encode()

    eeg = b"\x01\x20" + b"".join(struct.pack("<Bdff", 8, at / 16, *SAMPLES[:, at]) for at in range(32))
    chunks = [
        chunk(2, 1, header("EEG", 2, 16, "float32")),
        chunk(2, 2, header("Markers", 1, 0, "string")),
        chunk(3, 1, eeg),
    ]
    chunks += [chunk(3, 2, struct.pack("<BBBdBB4s", 1, 1, 8, 0.5, 1, 4, b"seen"))]
    chunks += [chunk(4, stream, struct.pack("<dd", at, 0.01 * at)) for stream in (1, 2) for at in range(3)]
    return b"XDF:" + b"".join(chunks)


def bci2000() -> bytes:
    header = (
        "BCI2000V= 1.1 HeaderLen= 400 SourceCh= 2 StatevectorLen= 1 DataFormat= int16\n[ State Vector Definition ]\n"
        "StimulusCode 4 0 0 0\nStimulusType 1 0 0 4\n[ Parameter Definition ]\nSource int SamplingRate= 16Hz\n"
        "Source list ChannelNames= 2 Cz P%7A\nSource list SourceChGain= 2 0.1 1mV\nSource list SourceChOffset= 2 0 7\n"
    )
    return header.encode().ljust(400) + b"".join(struct.pack("<hhB", at, -at, at % 8 // 7 * 17) for at in range(32))


def with_fields(length: int, fields: list[tuple[int, str, object]]) -> bytes:
    header = bytearray(length)
    for offset, form, value in fields:
        struct.pack_into("<" + form, header, offset, value)
    return bytes(header)


def gdf() -> bytes:
    fixed = [(0, "8s", b"GDF 2.20"), (184, "H", 2), (236, "q", 2), (244, "I", 1), (248, "I", 1), (252, "H", 1)]
    channel = [(256, "2s", b"Cz"), (358, "H", 4275), (368, "d", 1), (384, "d", 9), (472, "I", 16), (476, "I", 3)]
    return with_fields(512, [*fixed, *channel]) + bytes(range(64)) + struct.pack("<BHBfIH", 1, 1, 0, 16, 9, 2)


def cnt() -> bytes:
    fixed = [(0, "11s", b"Version 3.0"), (370, "H", 1), (376, "H", 16), (864, "I", 32), (886, "I", 1039)]
    header = with_fields(975, [*fixed, (900, "2s", b"Cz"), (959, "f", 1), (971, "f", 1)])
    return header + bytes(range(64)) + struct.pack("<BIIHBBI", 1, 8, 0, 7, 0, 0, 991)


def arrays(kind: str, is_compressed: bool) -> bytes:
    file, lists = io.BytesIO(), {"eeg": SAMPLES, "fs": 16, "onsets": [4, 20], "codes": [1, 2], "names": NAMES}
    if kind == "mat":
        events = np.array([(4.0, "a"), (20.0, "b")], dtype=[("latency", "O"), ("type", "O")])
        cells = np.array(NAMES, dtype=object)
        savemat(file, {"run": lists | {"event": events, "cells": cells}}, do_compression=is_compressed)
    else:
        (np.savez_compressed if is_compressed else np.savez)(file, **lists)
    return file.getvalue()


def spellings(rows: Rows) -> list[bytes]:
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    european = text.replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    return [text.encode(), european.encode("cp1252"), text.replace(",", "\t").encode("utf-16")]


def workbook(rows: Rows) -> bytes:
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def seeds() -> dict[str, list[bytes]]:
    """For each parser."""
    mne.set_log_level("ERROR")
    recording: Rows = [["timestamps", *NAMES, "Marker"], *([at / 16, at, -1.5, at % 8 // 7] for at in range(32))]
    table: Rows = [
        ["trial", "onset", "stim_file", "rt", "label"],
        *([at, at + 1.0, f"é{at}.png", 0.4, at % 2] for at in range(6)),
    ]
    binary = "DataFormat=BINARY\nDataOrientation=MULTIPLEXED\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32"
    text = "DataFormat=ASCII\nDataOrientation=VECTORIZED\n[ASCII Infos]\nDecimalSymbol=.\nSkipLines=0\nSkipColumns=1"
    logs = sorted((Path(__file__).resolve().parents[1] / "tests" / "fixtures").rglob("*.labels.jsonl"))
    return {
        "edf": [edf(is_bdf, continuity) for is_bdf in (False, True) for continuity in "CD"],
        "brainvision": [brainvision(binary, SAMPLES.tobytes()), brainvision(text, (b"Cz" + b" 1.5" * 32 + b"\n") * 2)],
        "eeglab": [eeglab(trials, is_apart, is_apart) for trials in (1, 2) for is_apart in (False, True)],
        "fif": fif(),
        "xdf": [xdf(), gzip.compress(xdf())],
        "csv": spellings(recording),
        "bci2000": [bci2000()],
        "gdf": [gdf()],
        "cnt": [cnt()],
        **{kind: [arrays(kind, False), arrays(kind, True)] for kind in ("mat", "numpy")},
        "table": [*spellings(table), workbook(table)],
        "log": [log.read_bytes().partition(b"\n")[2] for log in logs],
    }
