"""Finding nodes and elements by the numbers that a file gives them."""

from collections.abc import Iterator, Sequence

import numpy as np

from fegui.arrays import Ints, join, row_labels
from fegui.files.meshes.scanning import places_by_value


class Labels:
    """Numbers in any order and with any gaps. Of a number that is given twice, the later one counts."""

    def __init__(self, labels: Ints) -> None:
        self.labels = labels
        self._order = np.argsort(labels, kind="stable")
        self._sorted = labels[self._order]
        self._table = None
        if len(labels) and self._sorted[0] >= 0 and self._sorted[-1] < 8 * len(labels) + 1000:
            self._table = np.full(self._sorted[-1] + 2, -1)
            self._table[labels] = np.arange(len(labels))

    def find(self, wanted: Ints) -> Ints:
        """The place of each wanted number, or -1."""
        if not len(self.labels):
            return np.full(wanted.shape, -1)
        if self._table is not None:
            return self._table[np.clip(wanted, -1, len(self._table) - 1)]
        nearest = np.searchsorted(self._sorted, wanted, side="right") - 1
        return np.where(self._sorted[nearest] == wanted, self._order[nearest], -1)

    def within(self, first: int, last: int, step: int = 1) -> Ints:
        """The numbers of a range that exist. The range itself may be too vast to spell out."""
        inside = self._sorted[np.searchsorted(self._sorted, first) : np.searchsorted(self._sorted, last, side="right")]
        return inside[(inside - first) % step == 0]


class ElementTable:
    """Blocks of (element, labels, nodes) that are counted through as one list, for sets to point into."""

    def __init__(self, blocks: Sequence[tuple[str, Ints, Ints]]) -> None:
        self.labels = Labels(join([labels for _, labels, _ in blocks]))
        self._blocks = blocks
        self._starts = np.cumsum([0, *(len(labels) for _, labels, _ in blocks)])

    def at(self, places: Ints) -> Iterator[tuple[int, str, Ints]]:
        """For each block that is concerned: its number, its element, and the nodes of the chosen ones."""
        for block, among in places_by_value(np.searchsorted(self._starts, places, side="right") - 1):
            element, _, nodes = self._blocks[block]
            yield block, element, nodes[places[among] - self._starts[block]]


def first_alike(nodes: Ints) -> Ints:
    """For each element, the first one that has the same nodes in any order."""
    # A sum of scrambled numbers cheaply clears nearly every element; only the others are compared in full.
    scrambled = (nodes.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    scrambled ^= scrambled >> np.uint64(29)
    sums = np.einsum("ij,ij->i", scrambled, scrambled)
    ordered = np.sort(sums)
    suspects = np.flatnonzero(np.isin(sums, ordered[1:][ordered[1:] == ordered[:-1]]))
    first = np.arange(len(nodes))
    if len(suspects):
        compact = np.unique(nodes[suspects], return_inverse=True)[1].reshape(len(suspects), -1)
        _, earliest, kind = np.unique(row_labels(np.sort(compact, axis=1)), return_index=True, return_inverse=True)
        first[suspects] = suspects[earliest[kind]]
    return first


def distinct(nodes: Ints) -> Ints:
    """Each element once, in the order given."""
    keep = first_alike(nodes) == np.arange(len(nodes))
    return nodes if keep.all() else nodes[keep]
