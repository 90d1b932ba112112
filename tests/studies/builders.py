"""Short ways to write models. A condition's or probe's region is given in place, by `edges("x == 0")` and the like."""

import warnings

import numpy as np

import fegui

YOUNG, POISSON, DENSITY, EXPANSION, CONDUCTIVITY = 200e9, 0.3, 8000.0, 1e-5, 50.0
SHEAR = YOUNG / (2 * (1 + POISSON))
STEEL = {"young": YOUNG, "poisson": POISSON, "density": DENSITY, "expansion": EXPANSION, "conductivity": CONDUCTIVITY}
FLAT_MESHES = [(shape, order) for shape in ("triangle", "quad") for order in (1, 2)]
SOLID_MESHES = [(shape, order) for shape in ("tet", "wedge", "hex") for order in (1, 2)]


def _region(key):
    return lambda *chosen: {key: chosen[0] if isinstance(chosen[0], str) else list(chosen)}


points, edges, faces, solids = map(_region, ("points", "edges", "faces", "solids"))


def rectangle(width, height, corner=(0, 0), name="plate"):
    return {"kind": "rectangle", "name": name, "corner": corner, "size": [width, height]}


def box(*size, corner=(0, 0, 0), name="block"):
    return {"kind": "box", "name": name, "corner": corner, "size": size}


def polygon(*corners, arcs=None, name="plate"):
    bends = [{"edge": edge, "through": point} for edge, point in (arcs or {}).items()]
    return {"kind": "polygon", "name": name, "points": corners, "arcs": bends}


def polar(radius, degrees):
    return [radius * np.cos(np.radians(degrees)), radius * np.sin(np.radians(degrees))]


def sector(inner, outer, first=0, last=90):
    middle = (first + last) / 2
    corners = polar(inner, first), polar(outer, first), polar(outer, last), polar(inner, last)
    return polygon(*corners, arcs={1: polar(outer, middle), 3: polar(inner, middle)})


def extruded(profile, height):
    return [profile, {"kind": "extrude", "name": "prism", "profile": profile["name"], "by": [0, 0, height]}]


def condition(kind, on=None, value=None, **keys):
    return {"kind": kind, "on": on, "value": value, **keys}


def section(kind, on=None, thickness=None, **material):
    """Of steel, but for the properties given. None takes one away."""
    return {"kind": kind, "on": on, "thickness": thickness, "material": {**STEEL, **material}}


class Solved:
    """Builds and solves a model through the public interface. The study is static or heat, as the conditions are."""

    def __init__(self, geometry, sections, conditions, mesh=None, *, space=None, studies=None, **named_regions):
        sections = sections if isinstance(sections, list) else [sections]
        thermal = any(
            table["kind"] in ("temperature", "convection", "radiation", "heat_flux", "heat_source")
            for table in conditions[:1]
        )
        regions = dict(named_regions)

        def placed(table):
            if not isinstance(table["on"], dict):
                return table
            regions[name := f"region{len(regions)}"] = table["on"]
            return {**table, "on": name}

        model = {
            "format": 1,
            "space": space or ("3d" if sections[0]["kind"] == "solid" else "plane"),
            "geometry": geometry if isinstance(geometry, list) else [geometry],
            "materials": {f"material{index}": table["material"] for index, table in enumerate(sections)},
            "sections": [placed({**table, "material": f"material{index}"}) for index, table in enumerate(sections)],
            "conditions": [placed(table) for table in conditions],
            "mesh": {
                **(mesh or {}),
                **{key: [placed(t) for t in (mesh or {}).get(key, [])] for key in ("local", "refine")},
            },
            "regions": regions,
            "studies": studies or {"only": {"kind": "heat" if thermal else "static"}},
        }
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            self.project = fegui.build(model).solve()
        assert not [warning for warning in caught if warning.category is RuntimeWarning]
        self.warnings = " ".join(str(warning.message) for warning in caught)

    @property
    def result(self):
        """Of the last study."""
        return list(self.project._data.results.values())[-1]

    def __call__(self, read, at=None, **keys):
        return self.project.probe(read=read, at=at, **keys)

    def range(self, read, **keys):
        return [self(read, reduce=how, **keys) for how in ("min", "max")]


def meshed(size, shape=None, order=None, **keys):
    return {"size": size, "shape": shape, "order": order, **keys}


def warmed(temperature, reference=300):
    return {"only": {"kind": "static", "temperature": temperature, "reference_temperature": reference}}
