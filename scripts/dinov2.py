"""DINOv2 as the transformers package computes it. Needs torch and transformers."""

import numpy as np
import torch
from transformers import Dinov2Model
from transformers.image_utils import IMAGENET_DEFAULT_MEAN, IMAGENET_DEFAULT_STD

REPOSITORY = "facebook/dinov2-small"


def vectors(model: Dinov2Model, squares: np.ndarray) -> np.ndarray:
    """From bytes as [picture, row, column, colour] to each class token beside the mean of its patch tokens."""
    values = (torch.from_numpy(squares) / 255 - torch.tensor(IMAGENET_DEFAULT_MEAN)) / torch.tensor(
        IMAGENET_DEFAULT_STD
    )
    with torch.inference_mode():
        tokens = model.eval()(values.permute(0, 3, 1, 2)).last_hidden_state
    return torch.cat([tokens[:, 0], tokens[:, 1:].mean(dim=1)], dim=1).numpy()
