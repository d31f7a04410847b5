"""Answers pictures by key in the real window, kills it, and checks what is left.

usage: label_and_kill.py BINARY SESSION [ANSWERS]     (the session needs truth; a copy is labelled)
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
import pandas as pd

from window import opened


def main(binary: Path, source: Path, count: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        session = Path(shutil.copyfile(source, folder / source.name))
        with opened(binary, folder, session) as window:
            answered = window.answer(session, count)
        with opened(binary, folder, session):
            pass
        subprocess.run([binary, "export", session, "--out", folder / "ranking.csv"], check=True, stdout=sys.stderr)
        ranking = pd.read_csv(folder / "ranking.csv", index_col="trial")
        with h5py.File(session) as file:
            is_target = file["trials/truth"][:] == 1

    expected = np.where(is_target[answered], "target", "non-target")
    kept = int((ranking.label[answered] == expected).sum())
    unasked = ranking[ranking.label.isna()]
    targets, others = (unasked["rank"][is_target[unasked.index] == wanted].to_numpy() for wanted in (True, False))
    auc = (targets[:, None] < others).mean()
    print(
        json.dumps({"answered": count, "kept": kept, "targets": int(is_target[answered].sum()), "auc": round(auc, 3)})
    )
    sys.exit(kept != count)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]), int(sys.argv[3]) if sys.argv[3:] else 150)
