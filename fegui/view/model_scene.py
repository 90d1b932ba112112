"""The geometry with its materials, supports and loads, on which things are picked."""

from contextlib import suppress

import numpy as np

from fegui.arrays import Floats, Ints
from fegui.errors import InputError
from fegui.fem.mesh import Blocks, Mesh, merged
from fegui.meshing.regions import entities_of, select
from fegui.model.model import Model
from fegui.view import colours, glyphs
from fegui.view.callouts import LETTER_WIDTH
from fegui.view.canvas import Actor, Canvas
from fegui.view.picking import Projection
from fegui.view.scene import MARGIN, TOP_LEFT, Scene, blocks_of, hidden_note, highlight
from fegui.view.skins import entity_sheets, visible_blocks

KEY_ROWS = 12


def region_blocks(model: Model, name: str | None, outline: Mesh) -> Blocks:
    """What shows a region; with no name, every body. Nothing if it cannot be found."""
    if name is None:
        return blocks_of(outline, (index for index, entity in enumerate(outline.entities) if entity.dim == outline.dim))
    with suppress(InputError):
        if name in model.regions:
            return (
                select(model, name, outline)
                if outline.imported
                else blocks_of(outline, entities_of(model, name, outline))
            )
    return ()


class ModelScene(Scene):
    left_margin = 90.0

    def __init__(
        self, canvas: Canvas, model: Model, outline: Mesh, hidden: frozenset[int], with_conditions: bool = True
    ) -> None:
        super().__init__(canvas, outline)
        self._model, self._outline, self._hidden = model, outline, hidden
        self._sheets = entity_sheets(outline, hidden)
        self._seen = [Projection(canvas.camera, sheet.points, sheet.pieces) for sheet in self._sheets]
        self._body_of = self._bodies_of_faces()
        key = self._draw_bodies()
        if model.space == "axisymmetric" and outline.dim == 2:
            self.draw_axis_of_revolution(outline)
        if with_conditions:
            notes = [(canvas.palette.top, words) for words in hidden_note(hidden)]
            self._draw_key(key + notes + self._draw_conditions())

    def pick(self, at: Floats, dim: int | None) -> int | None:
        """The entity of a dimension under a pixel; with none given, the lowest that is there."""
        for level in (0, 1):
            if dim in (None, level):
                for hit in self._seen[level].hits(at):
                    if self._outline.dim == 2 or not self._seen[2].hides(hit.spot):
                        return int(self._sheets[level].fine.entity[hit.piece])
        if dim in (0, 1) or not (hits := self._seen[2].hits(at)):
            return None
        face = int(self._sheets[2].fine.entity[hits[0].piece])
        return int(self._body_of[face]) if dim == 3 else face

    def pick_box(self, first: Floats, second: Floats, dim: int) -> set[int]:
        """The entities that lie wholly within a box of pixels, whether they can be seen or not."""
        entity = self._sheets[min(dim, 2)].fine.entity
        entity = self._body_of[entity] if dim == 3 else entity
        inside = self._seen[min(dim, 2)].within(np.minimum(first, second), np.maximum(first, second))
        return {
            index
            for index in np.setdiff1d(entity, entity[~inside]).tolist()
            if self._outline.entities[index].dim == dim
        }

    def _bodies_of_faces(self) -> Ints:
        body_of = np.arange(len(self._outline.entities))
        for index, entity in enumerate(self._outline.entities):
            if entity.dim == 3 and index not in self._hidden:
                body_of[list(entity.boundary)] = index
        return body_of

    def _draw_bodies(self) -> list[tuple[str, str]]:
        model, (_, edges, faces) = self._model, self._sheets
        names = list(dict.fromkeys(section.material for section in model.sections))
        material_of = np.full(len(self._outline.entities), -1)
        for section in sorted(model.sections, key=lambda section: section.on is not None):
            with suppress(InputError, KeyError):
                bodies = slice(None) if section.on is None else entities_of(model, section.on, self._outline)
                material_of[bodies] = names.index(section.material)
        of_piece = material_of[self._body_of[faces.fine.entity]]
        fills = {
            m: colours.MATERIALS[m % len(colours.MATERIALS)] if m >= 0 else colours.BARE_BODY
            for m in np.unique(of_piece).tolist()
        }
        flat = self._outline.dim == 2
        actors = [self.canvas.surface(faces.data(of_piece == m), fill, flat=flat) for m, fill in fills.items()]
        self.canvas.set(
            "bodies", [*actors, self.canvas.lines(edges.data(), self.canvas.palette.ink if flat else colours.EDGE, 1.4)]
        )
        return [(fill, names[m] if m >= 0 else "No material") for m, fill in fills.items()]

    def _draw_conditions(self) -> list[tuple[str, str]]:
        actors: list[Actor] = []
        in_front: list[Actor] = []
        key = []
        visible = self._outline.node_mask(visible_blocks(self._outline, self._hidden))
        for condition, tier in zip(self._model.conditions, glyphs.tiers(self._model.conditions), strict=True):
            colour = colours.CONDITIONS.get(condition.kind, colours.ACCENT)
            region = merged(
                b[visible[b.nodes].all(axis=1)] for b in region_blocks(self._model, condition.on, self._outline)
            )
            if not region:
                continue
            if condition.acts_on != "bodies":
                solid, front = highlight(
                    self.canvas, self._outline, region, colours.tint(colour, region[0].element.dim), 1
                )
                actors += solid
                in_front += front
            with suppress(InputError):
                for data in glyphs.symbols(condition.at_time(0.0), self._outline, region, tier):
                    actors.append(self.canvas.surface(data, colour))
                    in_front.append(self.canvas.surface(data, colour, opacity=0.18))  # those behind show through
                key.append((colour, glyphs.describe(condition, self._model)))
        self.canvas.set("conditions", actors)
        self.canvas.set("conditions behind", in_front, in_front=True)
        return key

    def _draw_key(self, key: list[tuple[str, str]]) -> None:
        if len(key) > KEY_ROWS:
            key = [*key[: KEY_ROWS - 1], (self.canvas.palette.top, f"and {len(key) - KEY_ROWS + 1} more")]
        heights = -20.0 - 19 * np.arange(len(key))
        actors = [
            self.canvas.key_text(words, TOP_LEFT, (MARGIN + 18, y)) for (_, words), y in zip(key, heights, strict=True)
        ]
        if key:
            self.left_margin = max(self.left_margin, 0.8 * LETTER_WIDTH * max(len(words) for _, words in key))
            self._caption_size = 2 * MARGIN + 18 + max(map(self.canvas.width_of, actors)), MARGIN - heights[-1]
            corners = np.column_stack([np.full(len(key), MARGIN), heights - 5])
            actors.append(self.canvas.swatches(corners, (11, 11), [fill for fill, _ in key], TOP_LEFT))
        self.canvas.set("key", actors, in_front=True)
