#!/usr/bin/env python3
"""Compares `oddball vision embed` with the transformers package: its vectors, and its pictures a second.

Both get the same squares of pixels and all cores. Oddball's time is that of the whole command, with an empty cache.
PyTorch's is that of the model alone, already loaded, in batches of whichever size suits it best.
Needs a Unix, torch, transformers and Pillow. It downloads the model, unless the hub's cache has it.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from huggingface_hub import hf_hub_download
from PIL import Image
from transformers import Dinov2Model

from dinov2 import REPOSITORY, vectors

LEAST_COSINE = 0.999
LEAST_SPEED_RATIO = 0.8
BATCH_SIZES = [4, 16]


@dataclass(frozen=True)
class Run:
    vectors: np.ndarray
    wall_s: float
    processor_s: float

    def __str__(self) -> str:
        count = len(self.vectors)
        return f"{count / self.wall_s:.1f} pictures a second, {1e3 * self.processor_s / count:.0f} ms of processor each"


def processor_s() -> float:
    usages = map(resource.getrusage, [resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN])
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def timed(work: Callable[[], np.ndarray]) -> Run:
    wall_start, processor_start = time.perf_counter(), processor_s()
    return Run(work(), time.perf_counter() - wall_start, processor_s() - processor_start)


def by_oddball(binary: Path, squares: np.ndarray) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        folder, out = Path(scratch, "pictures"), Path(scratch, "vectors.npy")
        folder.mkdir()
        for number, square in enumerate(squares):
            Image.fromarray(square).save(folder / f"{number}.png")

        def vision(*args: object) -> None:
            environment = os.environ | {"ODDBALL_DATA_DIR": scratch}
            subprocess.run([binary, "vision", *map(str, args)], env=environment, check=True, stdout=subprocess.DEVNULL)

        def embed() -> np.ndarray:
            vision("embed", folder, "--out", out, "--pixels", squares.shape[1])
            return np.load(out)

        vision("install", "--from", hf_hub_download(REPOSITORY, "model.safetensors"))
        return timed(embed)


def in_batches(model: Dinov2Model, squares: np.ndarray, size: int) -> np.ndarray:
    return np.concatenate([vectors(model, squares[at : at + size]) for at in range(0, len(squares), size)])


def compare(binary: Path, model: Dinov2Model, paths: list[Path], pixels: int) -> bool:
    scaled = [Image.open(path).convert("RGB").resize((pixels, pixels), Image.Resampling.BICUBIC) for path in paths]
    squares = np.stack(scaled)
    vectors(model, squares[:2])
    runs = [timed(partial(in_batches, model, squares, size)) for size in BATCH_SIZES]
    theirs, own = min(runs, key=lambda run: run.wall_s), by_oddball(binary, squares)
    lengths = np.linalg.norm(own.vectors, axis=1) * np.linalg.norm(theirs.vectors, axis=1)
    cosine, ratio = float(((own.vectors * theirs.vectors).sum(axis=1) / lengths).min()), theirs.wall_s / own.wall_s
    print(f"{pixels} pixels: lowest cosine {cosine:.6f}, {ratio:.2f} times PyTorch's speed")
    print(f"  Oddball: {own}\n  PyTorch: {theirs}", flush=True)
    return cosine > LEAST_COSINE and ratio >= LEAST_SPEED_RATIO


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path, help="such as target/release/oddball")
    parser.add_argument("folder", type=Path, help="with PNG or JPEG pictures, no two the same")
    parser.add_argument("--pixels", type=int, nargs="+", default=[112, 168, 336])
    parser.add_argument("--count", type=int, default=128, help="how many of the pictures to use")
    args = parser.parse_args()
    paths = sorted(path for path in args.folder.rglob("*") if path.suffix.lower() in {".png", ".jpg", ".jpeg"})
    if not paths:
        sys.exit(f"{args.folder} holds no PNG or JPEG pictures")
    model = Dinov2Model.from_pretrained(REPOSITORY)
    agreements = [compare(args.binary.resolve(), model, paths[: args.count], pixels) for pixels in args.pixels]
    sys.exit(0 if all(agreements) else 1)


if __name__ == "__main__":
    main()
