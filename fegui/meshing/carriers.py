"""Finding the carriers that a face, edge or point lies on."""

from collections.abc import Sequence

import numpy as np

from fegui.arrays import Floats
from fegui.meshing import boxes, kernel
from fegui.meshing.kernel import Tag
from fegui.meshing.parts import Named

_SAMPLES = 6


class Carriers:
    """Needs a synchronised model."""

    def __init__(self, carriers: Sequence[Named], tolerance: float) -> None:
        self._carriers = carriers
        self._tolerance = tolerance
        self._boxes = kernel.boxes_of(carrier.tag for carrier in carriers)
        self._dims = np.array([carrier.tag[0] for carrier in carriers], int)
        self._outgrown = np.array([carrier.outgrown for carrier in carriers], bool)
        self._tags = {carrier.tag for carrier in carriers}
        self._samples: dict[Tag, Floats] = {}

    def under(self, tag: Tag) -> list[Named]:
        if tag[0] not in self._dims:
            return []
        (box,) = kernel.boxes_of([tag])
        near = (self._dims == tag[0]) & boxes.touching(self._boxes, box, self._tolerance)
        if tag in self._tags:
            # It is as it was first built, so another carrier can only hold it whole.
            near &= boxes.holding(self._boxes, box, self._tolerance).all(axis=1)
        elif tag[0]:
            common = np.minimum(self._boxes[:, 1], box[1]) - np.maximum(self._boxes[:, 0], box[0])
            near &= (common > self._tolerance).sum(axis=1) >= tag[0]
        return [self._carriers[index] for index in np.flatnonzero(near).tolist() if self._lies_on(tag, box, index)]

    def _lies_on(self, tag: Tag, box: Floats, index: int) -> bool:
        carrier = self._carriers[index].tag
        if tag == carrier:
            return True
        points = self._points_within(tag, self._boxes[index])
        if self._outgrown[index] and tag not in self._tags:
            return any(self._is_on(point, carrier) for point in points) or any(
                self._is_on(point, tag) for point in self._points_within(carrier, box)
            )
        return 0 < len(points) == len(self._samples[tag]) and all(self._is_on(point, carrier) for point in points[:2])

    def _points_within(self, tag: Tag, box: Floats) -> Floats:
        if tag not in self._samples:
            self._samples[tag] = kernel.points_on(tag, _SAMPLES)
        return self._samples[tag][boxes.holding(box[None], self._samples[tag], self._tolerance)[0]]

    def _is_on(self, point: Floats, tag: Tag) -> bool:
        return kernel.distance(point, tag) <= self._tolerance
