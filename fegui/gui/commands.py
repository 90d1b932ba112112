"""Every command, declared once. Menus, toolbars and context menus refer to them by name."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QIcon

from fegui.gui.panels.bars import SKETCH_TOOLS
from fegui.gui.theme import APPEARANCES, GOOD, icon, icon_of
from fegui.model.conditions import CONDITIONS
from fegui.model.features import FEATURES, FromFile
from fegui.model.readers import SPACES
from fegui.model.schema import Item
from fegui.model.studies import STUDIES
from fegui.view.camera import VIEWS
from fegui.view.colours import ACCENT
from fegui.workspace.session import Session

if TYPE_CHECKING:
    from fegui.gui.window import MainWindow


@dataclass(frozen=True)
class Command:
    """`enabled` counts only while a project is open, unless the command is `always` there."""

    text: str
    about: str
    run: Callable[[], object]
    picture: QIcon | None = None
    shortcut: str = ""
    enabled: Callable[[], Any] = lambda: True
    checked: Callable[[], bool] | None = None
    short: str = ""
    """Its text in a toolbar."""
    always: bool = False


Commands = dict[str, Command]


def all_commands(window: "MainWindow") -> Commands:
    session = window.session
    return (
        _file(window)
        | _export(window)
        | _edit(window)
        | _model(window)
        | _sketch(session)
        | _solving(window)
        | _view(window)
    )


def _file(window: "MainWindow") -> Commands:
    files = window.files
    names = {
        "3d": ("3D", "cube-outline", "Ctrl+N"),
        "plane": ("plane", "square-outline", ""),
        "axisymmetric": ("axisymmetric", "axis-z-rotate-clockwise", ""),
    }
    return {
        **{
            f"new.{space}": Command(
                f"New {name} model",
                f"Start an empty {name} model",
                partial(files.new, space),
                icon(picture),
                keys,
                always=True,
            )
            for space, (name, picture, keys) in names.items()
            if space in SPACES
        },
        "file.open": Command(
            "&Open…",
            "Open a project, a model, or a file to start from",
            window.ask_to_open,
            icon("folder-open-outline"),
            "Ctrl+O",
            always=True,
        ),
        "file.import": Command(
            "&Import…",
            "Add a CAD part, a drawing, a mesh or a measurement",
            window.ask_to_import,
            icon("import"),
            "Ctrl+I",
            always=True,
        ),
        "file.save": Command(
            "&Save",
            "Save the model, its files and its results as one project",
            files.save,
            icon("content-save-outline"),
            "Ctrl+S",
        ),
        "file.save_as": Command(
            "Save &as…", "Save the project under another name", partial(files.save, ask=True), None, "Ctrl+Shift+S"
        ),
        "file.close": Command("&Close project", "Go back to the start page", window.close_project, None, "Ctrl+W"),
        "file.quit": Command("&Quit", "Leave fegui", window.close, None, "Ctrl+Q", always=True),
        "help.controls": Command(
            "&Mouse and keys", "How to turn, select and draw", window.show_controls, icon("mouse"), "F1", always=True
        ),
        "help.about": Command("&About fegui", "Version and licences", window.show_about, always=True),
    }


def _export(window: "MainWindow") -> Commands:
    session = window.session

    def table() -> None:
        tables = window.bench.output.tables
        window.bench.exporter.table(tables.table(), tables.name.lower())

    def later(name: str) -> Callable[[], object]:
        return lambda: getattr(window.bench.exporter, name)()

    def warned(export: Callable[[], object]) -> Callable[[], object]:
        return lambda: window.bench.exporter.after_warning(export)

    def chart() -> None:
        def export() -> None:
            window.bench.exporter.table(window.bench.output.chart.table(), "chart")

        is_measured = (session.view.item or ())[:-1] == ("measurements",)
        export() if is_measured else warned(export)()

    return {
        "export.screenshot": Command(
            "&Screenshot…",
            "Save the view as a picture of any size",
            later("screenshot"),
            icon("camera-outline"),
            "Ctrl+Shift+P",
        ),
        "export.vtu": Command(
            "Result for &VTK…",
            "Write the shown result as VTU, in SI",
            warned(later("vtu")),
            None,
            "Ctrl+E",
            lambda: session.frames,
        ),
        "export.series": Command(
            "&Series for VTK…",
            "Write the steps, the passes or the growing load as PVD",
            warned(later("series")),
            enabled=lambda: _can_play(session),
        ),
        "export.movie": Command(
            "&Film as GIF…",
            "Write what Play shows",
            warned(later("movie")),
            icon("filmstrip"),
            enabled=lambda: _can_play(session),
        ),
        "export.history": Command(
            "&History as CSV…",
            "Write the charts against passes or time",
            warned(lambda: window.bench.exporter.table(window.bench.output.history.table(), "history")),
            enabled=lambda: session.frames and len(session.frames) > 1,
        ),
        "export.table": Command(
            "&Table as CSV…", "Write the table that is shown", warned(table), enabled=lambda: session.frames
        ),
        "export.chart": Command(
            "&Chart as CSV…",
            "Write the chart's numbers",
            chart,
            enabled=lambda: len(session.view.line) == 2 or (session.view.item or ())[:-1] == ("measurements",),
        ),
        "export.mesh": Command(
            "M&esh…",
            "Write the mesh, with the regions as groups",
            later("mesh"),
            enabled=lambda: session.model.features,
        ),
        "export.model": Command(
            "&Model as TOML…", "Write the model as text, with its imported files beside it", later("model")
        ),
    }


def _edit(window: "MainWindow") -> Commands:
    session, workspace = window.session, window.session.workspace

    def delete() -> None:
        if not (session.view.mode == "sketch" and session.sketcher.delete()):
            session.delete_item()
        window.bench.stage.later()

    def undo() -> None:
        session.undo()
        window.bench.stage.later()

    def escape() -> None:
        window.bench.hints.entry.clear()
        session.escape()
        window.bench.viewport.setFocus()
        window.bench.stage.later()

    return {
        "edit.undo": Command(
            "&Undo",
            "Take back the last edit",
            undo,
            icon("undo"),
            "Ctrl+Z",
            lambda: workspace.history.done or session.view.mode == "sketch",
            short="Undo",
        ),
        "edit.redo": Command(
            "&Redo",
            "Make the edit again",
            session.redo,
            icon("redo"),
            "Ctrl+Y; Ctrl+Shift+Z",
            lambda: workspace.history.undone,
            short="Redo",
        ),
        "edit.delete": Command(
            "&Delete",
            "Remove the current item",
            delete,
            icon("delete-outline"),
            "Del",
            lambda: session.removable_item or session.view.mode == "sketch",
        ),
        "edit.duplicate": Command(
            "D&uplicate",
            "Add a copy of the current item",
            session.duplicate_item,
            icon("content-copy"),
            "Ctrl+D",
            lambda: session.removable_item,
        ),
        "edit.escape": Command(
            "Clear &selection", "Let go of the selection, or cancel what is being drawn", escape, None, "Esc"
        ),
        "add.parameter": Command(
            "Add a &parameter", "A named value that any field can use", session.add_parameter, icon_of("parameters")
        ),
    }


def _can_play(session: Session) -> bool:
    return bool((frames := session.frames) and (len(frames) > 1 or frames.whole.physics == "solid"))


def _about(kind: type[Item]) -> str:
    return (kind.__doc__ or "").split(". ")[0].replace("`", "").rstrip(".")


def _model(window: "MainWindow") -> Commands:
    session = window.session

    def fits(kind: type[Item]) -> bool:
        return session.model.space in kind.spaces

    def can_build(kind: type[Item]) -> bool:
        return fits(kind) and not session.model.imported_mesh

    return {
        **{
            f"feature.{kind.kind}": Command(
                kind.label,
                _about(kind),
                partial(session.add_feature, kind),
                icon_of(kind.kind),
                enabled=partial(can_build, kind),
            )
            for kind in FEATURES
            if not issubclass(kind, FromFile)
        },
        **{
            f"condition.{kind.kind}": Command(
                kind.label,
                _about(kind),
                partial(session.add_condition, kind),
                icon_of(kind.kind),
                enabled=partial(fits, kind),
            )
            for kind in CONDITIONS
        },
        **{
            f"study.{kind.kind}": Command(
                f"Add a {kind.label.lower()} study",
                _about(kind),
                partial(session.add_study, kind),
                icon_of(kind.kind),
            )
            for kind in STUDIES
        },
        "add.region": Command(
            "Name a &region",
            "Keep the selection under a name",
            session.add_region,
            icon_of("regions"),
            enabled=lambda: session.outline,
        ),
        "add.material": Command(
            "&Material…",
            "Give the selected bodies, or all, a material",
            window.choose_material,
            icon_of("materials"),
            "Ctrl+M",
        ),
        "add.local": Command(
            "Add a &local size",
            "Make the cells smaller on the selection",
            session.add_local_size,
            icon_of("local"),
            enabled=lambda: session.outline and not session.model.imported_mesh,
        ),
        "add.refine": Command(
            "&Refine a region",
            "Divide the cells at the selection",
            session.add_refinement,
            icon_of("refine"),
            enabled=lambda: session.outline,
        ),
        "add.probe": Command("Add a &probe", "A value to read after every solve", session.add_probe, icon_of("probes")),
    }


def _sketch(session: Session) -> Commands:
    tools = {
        "select": ("cursor-default-outline", "Select a shape, or drag one of its points"),
        "line": ("vector-line", "Draw one line. Lines that meet join up"),
        "polyline": ("vector-polyline", "Draw a chain of lines. Closed, it becomes a face"),
        "rectangle": ("rectangle-outline", "Draw a rectangle by two corners"),
        "circle": ("circle-outline", "Draw a circle. Inside a face it becomes a hole"),
        "arc": ("vector-radius", "Draw an arc by its ends and a point on it"),
        "fillet": ("rounded-corner", "Round a corner"),
    }

    def can_draw() -> bool:
        return not session.model.imported_mesh

    def in_use(tool: str) -> bool:
        return session.view.mode == "sketch" and session.view.tool == tool

    def toggle() -> None:
        session.show("model") if session.view.mode == "sketch" else session.sketch()

    return {
        "sketch": Command(
            "&Sketch",
            "Draw flat shapes with the mouse",
            toggle,
            icon("pencil-ruler"),
            "Ctrl+K",
            can_draw,
            lambda: session.view.mode == "sketch",
        ),
        **{
            f"sketch.{tool}": Command(
                tool.capitalize(),
                tools[tool][1],
                partial(session.sketch, tool),
                icon(tools[tool][0]),
                f"Alt+{number}",
                can_draw,
                partial(in_use, tool),
            )
            for number, tool in enumerate(SKETCH_TOOLS, 1)
        },
        "sketch.snap": Command(
            "Snap to the grid",
            "Points jump to the grid's crossings",
            lambda: session.state.set(snap_to_grid=not session.view.snap_to_grid),
            icon("magnet"),
            checked=lambda: session.view.snap_to_grid,
        ),
        "sketch.finish": Command(
            "Finish",
            "Leave the sketch",
            partial(session.show, "model"),
            icon("check", GOOD),
            enabled=lambda: session.view.mode == "sketch",
        ),
    }


def _solving(window: "MainWindow") -> Commands:
    session, workspace = window.session, window.session.workspace

    def is_idle() -> bool:
        return workspace.solver_lane.job is None

    def study() -> str | None:
        where = session.view.item or ()
        return str(where[1]) if where[:-1] == ("studies",) else None

    def on_result() -> bool:
        return session.view.mode == "result"

    return {
        "mesh": Command(
            "&Generate mesh",
            "Mesh the geometry",
            workspace.mesh,
            icon("grid", ACCENT),
            "F4",
            lambda: is_idle() and session.model.features,
            short="Mesh",
        ),
        "solve": Command(
            "&Solve", "Mesh if need be, and solve every study", session.solve, icon("play-circle", GOOD), "F5", is_idle
        ),
        "solve.one": Command(
            "Solve &this study",
            "Solve the current study, after those that it needs",
            lambda: session.solve(study()),
            None,
            "Shift+F5",
            lambda: is_idle() and study(),
        ),
        "cancel": Command(
            "&Cancel",
            "Stop what is running",
            workspace.cancel,
            icon("stop-circle-outline"),
            "Ctrl+.",
            lambda: workspace.running,
            always=True,
        ),
        "result.play": Command(
            "&Play or stop",
            "Animate the deformation, or the steps in time",
            lambda: window.bench.play(),
            icon("play"),
            "F6",
            lambda: on_result() and _can_play(session),
        ),
        "adapt": Command(
            "&Adapt to tolerance",
            "Solve and refine until the estimated error meets the tolerance",
            session.adapt,
            icon("auto-fix", ACCENT),
            "F7",
            is_idle,
        ),
        "adapt.once": Command(
            "Refine &once",
            "Divide the cells with the most error, and solve again",
            partial(session.adapt, once=True),
            None,
            "Shift+F7",
            lambda: is_idle() and not session.adapts_in_time,
        ),
        "result.line": Command(
            "Plot along a line",
            "Click two points to chart the field between them",
            lambda: session.state.set(mode="result", drawing_line=True, line=(), pins=()),
            icon("chart-line"),
            "Ctrl+L",
            lambda: session.frames,
        ),
        "result.keep": Command(
            "Keep as probe",
            "Read the clicked points again after every solve",
            session.keep_pins,
            icon_of("probes"),
            enabled=lambda: on_result() and session.view.pins,
        ),
    }


def _view(window: "MainWindow") -> Commands:
    session, workspace = window.session, window.session.workspace
    modes: dict[Any, tuple[str, Callable[[], Any]]] = {
        "model": ("cube-outline", lambda: True),
        "mesh": ("grid", lambda: workspace.data.mesh),
        "result": ("gradient-horizontal", lambda: session.frames),
    }
    pictures = {
        "isometric": "axis-arrow",
        "front": "alpha-y-box-outline",
        "top": "alpha-z-box-outline",
        "right": "alpha-x-box-outline",
    }

    def is_mode(mode: str) -> bool:
        return session.view.mode == mode

    def is_appearance(name: str) -> bool:
        return window.appearance == name

    def look(view: str | None) -> None:
        window.bench.stage.look(view)

    return {
        **{
            f"show.{mode}": Command(
                mode.capitalize(),
                f"Show the {mode}",
                partial(session.show, mode),
                icon(picture),
                f"Ctrl+{number}",
                enabled,
                partial(is_mode, mode),
            )
            for number, (mode, (picture, enabled)) in enumerate(modes.items(), 1)
        },
        "view.fit": Command(
            "&Fit", "Fit the whole model in the view", partial(look, None), icon("fit-to-screen-outline"), "Ctrl+0"
        ),
        **{
            f"view.{view}": Command(
                view.capitalize(),
                f"{view.capitalize()} view",
                partial(look, view),
                icon(pictures[view]) if view in pictures else None,
                f"Ctrl+Alt+{number}",
                lambda: session.model.dim == 3 and not is_mode("sketch"),
            )
            for number, view in enumerate(VIEWS)
        },
        "view.hide": Command(
            "&Hide bodies",
            "Hide the selected bodies",
            session.hide_selected,
            icon("eye-off-outline"),
            "Ctrl+H",
            lambda: session.view.selection,
        ),
        "view.isolate": Command(
            "&Isolate bodies",
            "Hide all but the selected bodies",
            partial(session.hide_selected, others=True),
            None,
            "Ctrl+Shift+I",
            lambda: session.view.selection,
        ),
        "view.all": Command(
            "Show &all bodies",
            "Show what was hidden",
            partial(session.state.set, hidden=frozenset()),
            icon("eye-outline"),
            "Ctrl+Shift+H",
            lambda: session.view.hidden,
        ),
        "view.reset": Command(
            "&Reset the panels", "Put the panels back where they started", lambda: window.bench.arrange()
        ),
        **{
            f"appearance.{name}": Command(
                text,
                f"Colours of the window: {text.lower()}",
                partial(window.set_appearance, name),
                checked=partial(is_appearance, name),
                always=True,
            )
            for name, text in APPEARANCES.items()
        },
    }
