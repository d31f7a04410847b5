"""Makes screenshots/ from the simulated demo, in the real window.

usage: screenshots.py BINARY
"""
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from window import opened

OUT = Path(__file__).resolve().parents[1] / "screenshots"


def main(binary: Path) -> None:
    OUT.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        session = folder / "demo.h5"
        subprocess.run([binary, "demo", "--out", session], check=True)
        with opened(binary, folder, session) as window:
            window.answer(session, 84)
            time.sleep(1)
            window.screenshot(OUT / "label.png")
            window.key("ctrl+3", wait_s=1)
            window.click(170, 90, wait_s=2)  # Unlabelled
            window.click(360, 190, wait_s=2)
            window.screenshot(OUT / "results.png")
            window.key("Escape")
            for key, screen in enumerate(["erp", "scores", "confidence"], start=4):
                window.key(f"ctrl+{key}", wait_s=6)
                window.screenshot(OUT / f"{screen}.png")

            window.key("ctrl+7", wait_s=6)
            window.click(1218, 674)  # Export as a GIF
            window.key("Return")
            made = folder / "demo-walkthrough.gif"
            deadline = time.monotonic() + 120
            while not made.exists() and time.monotonic() < deadline:
                time.sleep(0.5)
            (OUT / "walkthrough.gif").write_bytes(made.read_bytes())

            window.key("ctrl+8", wait_s=1)
            window.click(150, 662, wait_s=60)  # Run the study
            window.screenshot(OUT / "study.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
