"""CAD files and drawings, made here with Gmsh and ezdxf."""

import io
from math import pi

import ezdxf
import gmsh
import pytest

from fegui.errors import InputError
from fegui.fem import topology
from fegui.meshing.meshes import make_outline
from tests.files.mesh_samples import gmsh_session
from tests.meshing.building import (
    cylinder,
    exact_measure,
    extrude,
    feature,
    measure_of,
    model_of,
    of_dimension,
    refusal,
    sound_mesh,
    subtract,
)

occ = gmsh.model.occ


def drilled():
    occ.cut([(3, occ.addBox(0, 0, 0, 4, 2, 1))], [(3, occ.addCylinder(1, 1, 0, 0, 0, 1, 0.5))])


def stacked():
    occ.addBox(0, 0, 0, 4, 2, 1), occ.addBox(0, 0, 1, 4, 2, 2), occ.addCylinder(1, 1, 3, 0, 0, 1, 0.5)


def apart():
    occ.addBox(0, 0, 0, 4, 2, 1), occ.addSphere(9, 0, 0, 1), occ.addTorus(0, 0, 9, 2, 0.5)


def hollow():
    occ.cut([(3, occ.addBox(0, 0, 0, 4, 2, 1))], [(3, occ.addBox(1, 0.5, 0.25, 1, 1, 0.5))])


def lidless():
    occ.remove([(3, occ.addBox(0, 0, 0, 4, 2, 1)), (2, 6)])


def flat():
    occ.cut([(2, occ.addRectangle(0, 0, 3, 4, 2))], [(2, occ.addDisk(1, 1, 3, 0.5, 0.5))])
    occ.addRectangle(4, 0, 3, 1, 2)


@pytest.fixture
def saved(tmp_path):
    def save(build, suffix):
        with gmsh_session():
            build()
            occ.synchronize()
            gmsh.write(str(tmp_path / f"part{suffix}"))
        return (tmp_path / f"part{suffix}").read_bytes()

    return save


def importing(content, name, *more, space="3d", size=None, **keys):
    if name.endswith(".brep"):
        keys.setdefault("unit", "mm")
    tables = {"mesh": {"size": size}} if size else {}
    return model_of(space, feature("import", "part", file=name, **keys), *more, files={name: content}, **tables)


def replaced(content, old, new):
    assert old in content
    return content.replace(old, new)


def in_unit(content, suffix, unit):
    """The same numbers, stated to be in another unit."""
    if suffix == ".brep" or unit == "mm":
        return content
    if suffix == ".step" and unit == "m":
        return replaced(content, b"SI_UNIT(.MILLI.,.METRE.)", b"SI_UNIT($,.METRE.)")
    if suffix == ".step":
        millimetre = b"( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) );"
        inch = (
            b"( CONVERSION_BASED_UNIT('INCH',#9001) LENGTH_UNIT() NAMED_UNIT(#9002) );\n"
            b"#9001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#9003);\n"
            b"#9002 = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);\n#9003 = "
        )
        return replaced(content, millimetre, inch + millimetre)
    lines = content.splitlines(keepends=True)
    header = [index for index, line in enumerate(lines) if line[72:73] == b"G"]
    text = b"".join(lines[index][:72].rstrip() for index in header)
    text = replaced(text, b",2,2HMM,", b",6,1HM ," if unit == "m" else b",1,2HIN,")
    for number, index in enumerate(header):
        lines[index] = text[72 * number : 72 * number + 72].ljust(72) + lines[index][72:]
    return b"".join(lines)


@pytest.mark.parametrize(("unit", "metres"), [("mm", 1e-3), ("m", 1), ("in", 0.0254)])
@pytest.mark.parametrize("suffix", [".step", ".iges", ".brep"])
def test_units(suffix, unit, metres, saved, capfd):
    content = in_unit(saved(drilled, suffix), suffix, unit).replace(b"\n", b"\r\n")
    capfd.readouterr()
    keys = {"unit": unit} if suffix == ".brep" else {}
    mesh = sound_mesh(importing(content, f"Träger{suffix.upper()}", size=metres, **keys))
    assert exact_measure(mesh) / metres**3 == pytest.approx(8 - pi / 4, rel=1e-6)
    assert measure_of(mesh) / metres**3 == pytest.approx(8 - pi / 4, rel=1e-3)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("build", "volumes", "pieces"),
    [(stacked, [pi / 4, 8, 16], 1), (apart, [4 * pi / 3, 8, pi**2], 3), (hollow, [7.5], 1)],
)
@pytest.mark.parametrize("suffix", [".step", ".iges", ".brep"])
def test_every_solid_is_found_and_those_that_touch_are_joined(suffix, build, volumes, pieces, saved):
    mesh = sound_mesh(importing(saved(build, suffix), f"part{suffix}", size=1e-3))
    assert sorted(solid.measure * 1e9 for solid in of_dimension(mesh, 3)) == pytest.approx(volumes, rel=1e-6)
    assert measure_of(mesh) * 1e9 == pytest.approx(sum(volumes), rel=1e-3)
    (faces,) = topology.sides(mesh.cells, 2)
    first, second = topology.twins(faces)
    assert topology.components(mesh.cell_count, faces.cell[first], faces.cell[second]).max() + 1 == pieces


def test_the_solids_of_an_assembly_keep_their_names_when_cut(saved):
    pin = cylinder(base=(3e-3, 1e-3, -1e-3), axis=(0, 0, 9e-3), radius=0.5e-3)
    outline = make_outline(importing(saved(stacked, ".step"), "part.step", pin, subtract("part", "pin")))
    volumes = {solid.name: solid.measure * 1e9 for solid in of_dimension(outline, 3)}
    assert volumes == pytest.approx({"part.solid1": 8 - pi / 4, "part.solid2": 16 - pi / 2, "part.solid3": pi / 4})


@pytest.mark.parametrize("suffix", [".step", ".iges", ".brep"])
def test_flat_parts_and_open_shells(suffix, saved):
    mesh = sound_mesh(importing(saved(flat, suffix), f"part{suffix}", space="plane", size=1e-3))
    assert measure_of(mesh) * 1e6 == pytest.approx(10 - pi / 4, rel=1e-4)
    assert measure_of(mesh, topology.boundary(mesh.cells)) * 1e3 == pytest.approx(14 + pi, rel=1e-3)
    open_box = make_outline(importing(saved(lidless, suffix), f"part{suffix}"))
    assert "do not close" in open_box.notes[0]
    assert (len(of_dimension(open_box, 2)), len(of_dimension(open_box, 3))) == (5, 0)
    assert '"3d"' in refusal(make_outline, importing(saved(drilled, suffix), f"part{suffix}", space="plane"))


@pytest.mark.parametrize("suffix", [".step", ".iges", ".brep"])
def test_damaged_files(suffix, saved, capfd):
    content = saved(drilled, suffix)
    capfd.readouterr()
    cut = {content[: len(content) * tenths // 10]: "cut off" for tenths in range(2, 10)}
    for damaged, words in {b"": "empty", b"<html>Not found</html>": "does not start", **cut}.items():
        assert words in refusal(make_outline, importing(damaged, f"part{suffix}"))
    assert capfd.readouterr() == ("", "")


def test_a_brep_file_needs_a_unit(saved):
    assert "no unit" in refusal(make_outline, importing(saved(drilled, ".brep"), "part.brp"))


def drawing(draw, units):
    document = ezdxf.new(units=units)
    draw(document.modelspace())
    text = io.StringIO()
    document.write(text)
    return text.getvalue().encode()


@pytest.mark.parametrize(("units", "metres", "offset"), [(ezdxf.units.M, 1, 5e6), (12, 1e-9, 0)])
def test_drawings_of_any_size_and_place(units, metres, offset):
    def draw(sheet):
        sheet.add_lwpolyline([(offset + x, offset + y) for x, y in ((0, 0), (0, 2), (4, 2), (4, 0))], close=True)
        sheet.add_circle((offset + 1, offset + 1), 0.5)

    mesh = sound_mesh(importing(drawing(draw, units), "plate.DXF", space="plane"))
    assert measure_of(mesh) / metres**2 == pytest.approx(8 - pi / 4, rel=1e-5)


def test_the_volume_within_a_spline():
    def draw(sheet):
        # Between a quadratic Bézier curve and its chord lie two thirds of its control triangle.
        points = [(x / 2, 2 * (x % 2)) for x in range(41)]
        sheet.add_open_spline(points, 2, [0, *(knot for knot in range(21) for _ in range(2)), 20])
        sheet.add_lwpolyline([(0, 0), (0, -1), (20, -1), (20, 0)])

    outline = make_outline(importing(drawing(draw, ezdxf.units.M), "comb.dxf", extrude("part")))
    assert exact_measure(outline) == pytest.approx(20 + 20 * 2 / 3, rel=0.01)


def test_a_gap_in_a_drawing_keeps_its_place():
    content = drawing(lambda sheet: sheet.add_lwpolyline([(0, 0), (40, 0), (40, 20), (0, 20), (0, 5)]), ezdxf.units.MM)
    with pytest.raises(InputError) as caught:
        make_outline(importing(content, "open.dxf", space="plane"))
    (problem,) = caught.value.problems
    assert problem.where == ("geometry", 0)
    assert sorted(problem.points) == [(0, 0), (0, 0.005)]


def test_a_program_that_uses_gmsh_keeps_its_model_and_options():
    with gmsh_session({"Mesh.MeshSizeMax": 7}) as model:
        occ.addBox(0, 0, 0, 1, 1, 1)
        occ.synchronize()
        sound_mesh(model_of("3d", cylinder(), mesh={"size": 1}))
        assert (len(model.getEntities()), gmsh.option.getNumber("Mesh.MeshSizeMax")) == (27, 7)
