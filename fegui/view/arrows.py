"""Many arrows, cones, coils or balls as one piece of geometry."""

from functools import cache
from typing import Any

import numpy as np
import pyvista as pv

from fegui.arrays import Floats, Ints, in_3d, unit_vectors
from fegui.view.canvas import polydata


@cache
def _source(shape: str) -> tuple[Floats, Ints, Floats]:
    """Each runs along x from 0 to 1, but for the ring and the turn, which go right-handed about x at 0."""
    if shape == "arrow":
        source = pv.Arrow(tip_length=0.32, tip_radius=0.13, shaft_radius=0.045, tip_resolution=12, shaft_resolution=8)
    elif shape == "cone":
        source = pv.Cone(center=(0.5, 0, 0), radius=0.42, resolution=14)
    elif shape == "plate":
        source = pv.Cube(center=(0.15, 0, 0), x_length=0.3, y_length=1.5, z_length=1.5)
    elif shape == "ring":
        angle = np.linspace(0, 2 * np.pi, 25)
        source = _wire(np.column_stack([np.zeros_like(angle), np.cos(angle), np.sin(angle)]), 0.16)
    elif shape == "coil":
        along = np.linspace(0, 1, 61)
        angle, radius = 8 * np.pi * along, 0.2 * np.clip(8 * np.minimum(along, 1 - along) - 0.4, 0, 1)
        source = _wire(np.column_stack([along, radius * np.cos(angle), radius * np.sin(angle)]), 0.04)
    elif shape == "wave":
        along = np.linspace(0, 0.72, 25)
        sway = 0.09 * np.sin(4 * np.pi * along / 0.72)
        source = _headed(np.column_stack([along, sway, sway]), np.array([0.28, 0, 0]), 0.035)
    elif shape == "turn":
        angle = np.linspace(0, 1.5 * np.pi, 28)
        ring = np.column_stack([np.zeros_like(angle), np.cos(angle), np.sin(angle)])
        source = _headed(ring * 0.7, np.array([0, 0.45, 0]), 0.055)
    else:
        source = pv.Sphere(center=(0.5, 0, 0), theta_resolution=12, phi_resolution=10)
    smooth = source.triangulate().compute_normals(split_vertices=True, feature_angle=50)
    return np.array(smooth.points), np.array(smooth.regular_faces), np.array(smooth.point_data["Normals"])


def _wire(path: Floats, radius: float) -> Any:
    return pv.lines_from_points(path).tube(radius=radius, n_sides=6)


def _headed(path: Floats, head: Floats, radius: float) -> Any:
    length = float(np.linalg.norm(head))
    tip = pv.Cone(center=path[-1] + head / 2, direction=head, height=length, radius=0.42 * length, resolution=12)
    return _wire(path, radius).triangulate().append_polydata(tip.triangulate())


def arrows(starts: Floats, vectors: Floats, shape: str = "arrow") -> Any:
    """One from each start to start + vector. The points of each are consecutive."""
    points, triangles, normals = _source(shape)
    along = unit_vectors(in_3d(vectors))
    across = unit_vectors(np.cross(along, np.eye(3)[np.abs(along).argmin(axis=1)]))
    frames = np.stack([along, across, np.cross(along, across)], axis=1)
    placed = in_3d(starts)[:, None] + points @ frames * np.linalg.norm(vectors, axis=1)[:, None, None]
    data = polydata(
        placed.reshape(-1, 3), (triangles + len(points) * np.arange(len(starts))[:, None, None]).reshape(-1, 3)
    )
    data.point_data.active_normals = (normals @ frames).reshape(-1, 3).astype(np.float32)
    return data


def spread_out(points: Floats, spacing: float, most: int) -> Ints:
    """Some of the points, from the middle outward, that keep about `spacing` apart."""
    chosen = [int(np.linalg.norm(points - points.mean(axis=0), axis=1).argmin())]
    gaps = np.linalg.norm(points - points[chosen[0]], axis=1)
    while len(chosen) < most and gaps.max() > spacing:
        chosen.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return np.array(chosen)
