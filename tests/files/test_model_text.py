import tomllib
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fegui.errors import InputError
from fegui.files.models import document_text, parse_document, read_model, write_model
from fegui.model.model import Attachment, Model
from tests.model.samples import BAR, EXAMPLE_NAMES, bar, changed, example

NAMES = st.sampled_from(["geometry", "mesh", "local", "materials", "studies", "conditions", "", "a.b"]) | st.text()
VALUES = st.recursive(
    st.text() | st.integers() | st.floats(allow_nan=False) | st.booleans() | st.dates(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(NAMES, inner, max_size=3),
    max_leaves=8,
)
ACCENTED = BAR.replace('"Bar"', '"Träger à 20 °C"')


@settings(derandomize=True, deadline=None, database=None, max_examples=100)
@given(st.dictionaries(NAMES, VALUES, max_size=4))
def test_any_document_reads_back_as_written(document):
    assert parse_document(document_text(document).encode(), "model.toml") == {"format": 1, **document}


@pytest.mark.parametrize("name", EXAMPLE_NAMES)
def test_examples_read_back_in_their_order(name):
    again = tomllib.loads(document_text(example(name)))
    assert again == example(name)
    assert list(again["studies"]) == list(example(name)["studies"])


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(encoding, line_end):
    assert parse_document(ACCENTED.replace("\n", line_end).encode(encoding), "m.toml") == tomllib.loads(ACCENTED)


def test_a_stray_byte_garbles_nothing_else():
    assert parse_document(ACCENTED.encode() + b"# caf\xe9", "m.toml") == tomllib.loads(ACCENTED)


def test_accents_saved_apart_from_their_letters(tmp_path):
    (tmp_path / "m.toml").write_bytes(
        unicodedata.normalize("NFD", BAR.replace("length =", '"length" =').replace("length", "Länge")).encode()
    )
    model = read_model(tmp_path / "m.toml")
    assert (model.problems, model.scope.parameters.values["Länge"]) == ([], 0.2)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"# nothing\n", "is empty"),
        (b"a = 1\nsize = 5 mm", "line 2.*in quotes"),
        ("title = “Bar”".encode(), "straight quotes"),
        (b'file = "C:\\parts\\a.step"', "instead of"),
        (BAR[:-20].encode(), "not valid TOML"),
        ("a =\u00a01".encode(), "invisible.*00A0"),
        ("[materials.Béton]".encode(), "accents goes in quotes"),
        (bytes(range(256)), "not valid TOML"),
        (b"a = " + b"[" * 5000, "not valid TOML"),
        (b"space" + b".a" * 1500 + b" = 1", "nested"),
    ],
    ids=range(11),
)
def test_unreadable_files_are_refused(tmp_path, content, words):
    (tmp_path / "model.toml").write_bytes(content)
    with pytest.raises(InputError, match=f"model.toml.*{words}"):
        read_model(tmp_path / "model.toml")


def importing(name: str) -> dict:
    return changed(bar(), ("geometry", 0), {"kind": "import", "name": "bar", "file": name})


@pytest.mark.parametrize(
    "written", ["pièces/é.step", "pièces\\é.step", "pièces/É.STEP", unicodedata.normalize("NFD", "Pièces/é.step")]
)
def test_paths_from_other_systems_are_found(tmp_path, written):
    (tmp_path / "pièces").mkdir()
    (tmp_path / "pièces" / "é.step").write_bytes(b"part")
    (tmp_path / "m.toml").write_text(document_text(importing(written)), encoding="utf-8")
    assert [file.content for file in read_model(tmp_path / "m.toml").files.values()] == [b"part"]


@pytest.mark.parametrize("name", ["gone.step", "gone/gone.step", ".", "a\0b", "x" * 5000], ids=range(5))
def test_a_missing_file_is_a_problem_of_its_key(tmp_path, name):
    (tmp_path / "m.toml").write_text(document_text(importing(name)), encoding="utf-8")
    assert [p.where for p in read_model(tmp_path / "m.toml").problems] == [("geometry", 0, "file")]


@pytest.mark.parametrize("other", [b"another part", b""])
def test_saving_a_model_brings_its_files_along_and_overwrites_none(tmp_path, other):
    (tmp_path / "part.step").write_bytes(other)
    write_model(tmp_path / "m.toml", Model(importing("../cad/part.step"), {"../cad/part.step": Attachment(b"part")}))
    assert [file.content for file in read_model(tmp_path / "m.toml").files.values()] == [b"part"]
    assert (tmp_path / "part.step").read_bytes() == other
