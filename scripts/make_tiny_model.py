#!/usr/bin/env python3
"""Writes the tests' tiny random DINOv2, with what transformers makes of a pattern by it and by the real model.

Needs torch and transformers, which downloads the real model.
"""

from pathlib import Path

import numpy as np
import torch
from safetensors.torch import save_file
from transformers import Dinov2Config, Dinov2Model

from dinov2 import REPOSITORY, vectors

OUT = Path(__file__).resolve().parents[1] / "src/vision/tests/tiny-dinov2.safetensors"


def pattern(side: int) -> np.ndarray:
    """The same as `pattern(side, 0)` in src/vision/fixture.rs."""
    y, x = np.mgrid[:side, :side]
    return np.stack([3 * x + y, x * y // 16, (x // 9 + y // 13) % 2 * 200], axis=-1).astype(np.uint8)


def main() -> None:
    torch.manual_seed(0)
    tiny = Dinov2Model(Dinov2Config(hidden_size=12, num_attention_heads=2, num_hidden_layers=2, image_size=56))
    # As initialised, the biases are all 0 and the gains all 1, which would hide their misuse.
    for name, parameter in tiny.named_parameters():
        torch.nn.init.normal_(parameter, std=0.05 if "projection.weight" in name else 0.6)
    tensors = dict(tiny.state_dict())
    real = Dinov2Model.from_pretrained(REPOSITORY)
    for name, model, sides in [("tiny", tiny, [14, 42, 56, 98]), ("real", real, [112, 224])]:
        for side in sides:
            tensors[f"expected.{name}.{side}"] = torch.from_numpy(vectors(model, pattern(side)[None])[0])
    save_file(tensors, OUT)


if __name__ == "__main__":
    main()
