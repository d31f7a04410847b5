"""The parts of a BioSemi file, in records of one second. Needs NumPy."""

import numpy as np

STEPS_PER_MICROVOLT = 32


def header(channels: list[str], rate_hz: int, records: int) -> bytes:
    """A Status channel follows `channels`."""
    names = [*channels, "Status"]
    count = len(names)
    general = [("", 160), ("01.01.20", 8), ("00.00.00", 8), (256 * (count + 1), 8), ("24BIT", 44)]
    general += [(records, 8), (1, 8), (count, 4)]
    shared = [
        ("", 80),
        ("uV", 8),
        (-262144, 8),
        (262143, 8),
        (-8388608, 8),
        (8388607, 8),
        ("", 80),
        (rate_hz, 8),
        ("", 32),
    ]
    fields = general + [(name, 16) for name in names] + [field for field in shared for _ in names]
    return b"\xffBIOSEMI" + "".join(str(value).ljust(width) for value, width in fields).encode()


def record(microvolts: np.ndarray, status: np.ndarray) -> bytes:
    """`microvolts` is [channel, sample], and `status` holds each sample's event code."""
    values = np.vstack([np.round(microvolts * STEPS_PER_MICROVOLT), status]).astype("<i4")
    return values.view(np.uint8).reshape(-1, 4)[:, :3].tobytes()
