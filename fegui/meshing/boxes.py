"""Bounding boxes, (box, low or high, axis), to spare the kernel most questions."""

import numpy as np

from fegui.arrays import Floats, Mask
from fegui.fem import topology


def touching(boxes: Floats, box: Floats, tolerance: float) -> Mask:
    return ((boxes[:, 0] <= box[1] + tolerance) & (boxes[:, 1] >= box[0] - tolerance)).all(axis=-1)


def holding(boxes: Floats, points: Floats, tolerance: float) -> Mask:
    """(box, point)"""
    return np.asarray(((boxes[:, :1] - tolerance <= points) & (points <= boxes[:, 1:] + tolerance)).all(axis=-1))


def clusters(boxes: Floats, tolerance: float) -> list[list[int]]:
    """The boxes in sets that touch no other set."""
    first, second = np.nonzero([touching(boxes, box, tolerance) for box in boxes])
    labels = topology.components(len(boxes), first, second)
    return [np.flatnonzero(labels == label).tolist() for label in range(labels.max() + 1)]
