"""The decisions of run.py, with pip and apt replaced by a recorder."""

import ast
import importlib.util
import re
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[2]
PINS = [line for line in (ROOT / "requirements.txt").read_text().splitlines() if line and not line.startswith("#")]


@pytest.fixture
def script(tmp_path, monkeypatch):
    spec = importlib.util.spec_from_file_location("run_script", ROOT / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.commands = []

    def perform(command):
        module.commands.append(" ".join(command))
        if "venv" in command:
            for python in (Path(command[-1], "bin/python"), Path(command[-1], "Scripts/python.exe")):
                python.parent.mkdir(parents=True, exist_ok=True)
                python.touch()
        return True

    module.ROOT = tmp_path / "fegui"
    module.ROOT.mkdir()
    (module.ROOT / "requirements.txt").write_text("numpy==2.4.6\n")
    module.perform, module.succeeds = perform, lambda command: Path(command[0]).exists()
    module.can_make_environments = module.is_debian = module.is_root = lambda: True
    monkeypatch.chdir(tmp_path)
    return module


def commands_of(script, root=None):
    script.commands.clear()
    script.prepare(root or script.ROOT)
    return script.commands


def test_it_installs_once_and_again_when_the_pins_change_or_the_folder_moves(script):
    made, pinned, own = commands_of(script)
    assert "-m venv" in made and pinned.endswith("requirements.txt") and "--no-deps -e" in own
    assert commands_of(script) == []
    (script.ROOT / "requirements.txt").write_text("numpy==2.4.7\n")
    assert commands_of(script) == [pinned, own]
    assert len(commands_of(script, script.ROOT.rename(script.ROOT.with_name("moved")))) == 2


def test_an_interrupted_install_is_done_afresh(script):
    perform = script.perform
    script.perform = lambda command: "-r" not in command and perform(command)
    with pytest.raises(SystemExit, match="could not be installed"):
        script.prepare(script.ROOT)
    script.perform = perform
    assert "--force-reinstall" in commands_of(script)[0]
    assert commands_of(script) == []


def test_an_environment_that_lost_its_python_is_made_again(script):
    script.prepare(script.ROOT).unlink()
    assert "-m venv --clear" in commands_of(script)[0]


@pytest.mark.parametrize(
    ("arguments", "tail"),
    [([], ["fegui"]), (["run", "a b.toml"], ["fegui", "run", "a b.toml"]), (["test", "-x"], ["pytest", "-x"])],
)
def test_arguments_are_passed_on(script, monkeypatch, arguments, tail):
    started = []
    monkeypatch.setattr("os.execv", lambda *_: None)
    monkeypatch.setattr("subprocess.call", lambda command: started.append((command, Path.cwd())) or 7)
    script.missing_packages = lambda testing: []
    assert script.main(arguments) == 7
    ((command, folder),) = started
    assert command[-len(tail) :] == tail
    assert folder == (script.ROOT if "pytest" in tail else script.ROOT.parent)


def test_system_packages_are_installed_by_root_and_named_to_others(script, monkeypatch, capsys):
    monkeypatch.setattr("platform.system", lambda: "Linux")
    monkeypatch.setattr("shutil.which", lambda name: name == "dnf")
    script.loads, script.FILES = lambda library: library != "libGLU.so.1", {}
    assert script.missing_packages(testing=False) == ["libglu1-mesa"]
    missing = script.missing_packages(testing=True)
    script.provide(missing)
    assert script.commands[-1].endswith("libglu1-mesa xvfb")
    script.is_root = lambda: False
    script.provide(missing)
    script.is_debian = lambda: False
    script.provide(missing)
    out, err = capsys.readouterr()
    assert (len(script.commands), out) == (2, "")
    assert "sudo apt-get install -y libglu1-mesa xvfb" in err
    assert "sudo dnf install 'libGLU.so.1()(64bit)' /usr/bin/Xvfb" in err


def test_a_missing_venv_module_is_named(script, capsys):
    script.can_make_environments = script.is_root = lambda: False
    with pytest.raises(SystemExit):
        script.prepare(script.ROOT)
    assert f"apt-get install -y python3.{sys.version_info.minor}-venv" in capsys.readouterr().err


def test_an_old_python_can_read_it_and_is_told(monkeypatch):
    tree = ast.parse((ROOT / "run.py").read_text(), feature_version=(3, 7))
    assert {n.names[0].name.split(".")[0] for n in tree.body if isinstance(n, ast.Import)} <= sys.stdlib_module_names
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"3\.11 or later, and this is 3\.9"):
        patch.setattr(sys, "version_info", (3, 9, 2))
        exec(compile(tree, "run.py", "exec"), {"__name__": "run_script"})


def test_the_pins_are_plain_and_cover_everything_that_is_needed():
    assert all(re.fullmatch(r"[a-z0-9-]+==[\w.]+(; [^@/]+)?", line) for line in PINS)
    pinned = {pin.name: next(iter(pin.specifier)).version for pin in map(Requirement, PINS)}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    waiting, seen = [*project["dependencies"], *project["optional-dependencies"]["test"]], set()
    while waiting:
        needed = Requirement(waiting.pop())
        if not needed.marker or needed.marker.evaluate({"extra": ""}):
            name = canonicalize_name(needed.name)
            assert name in pinned and pinned[name] in needed.specifier, needed
            # What another version needs says nothing about the pinned one.
            if name not in seen and metadata.version(name) == pinned[name]:
                waiting += metadata.requires(name) or []
            seen.add(name)


@pytest.mark.parametrize(("system", "machine"), [("darwin", "arm64"), ("darwin", "x86_64"), ("linux", "aarch64")])
def test_intels_libraries_are_left_out_where_they_do_not_exist(system, machine):
    there = {"sys_platform": system, "platform_machine": machine}
    names = [pin.name for pin in map(Requirement, PINS) if not pin.marker or pin.marker.evaluate(there)]
    assert not [name for name in names if re.search("pardiso|mkl|intel|tbb|tcmlib|umf", name)]
