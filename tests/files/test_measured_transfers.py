import numpy as np
import pytest

from fegui.model.model import Attachment, Model
from fegui.workspace.responses import measured_frfs

RATE = 2 * np.pi * 10


def measured(unit, order):
    document = {"space": "3d", "measurements": {"tap": {"file": "tap.csv", "unit": unit}}}
    text = b"Frequency (Hz),Real,Imaginary\n0,2,0\n10,2,0\n20,2,0\n"
    (frf,), doubt = measured_frfs(Model(document, {"tap.csv": Attachment(text)}), "tap", order)
    assert frf.frequencies.tolist() == [10, 20]
    return frf.values[0], doubt


@pytest.mark.parametrize(
    ("unit", "receptance"),
    [
        ("m/N", 2),
        ("µm/kN", 2e-9),
        ("in/lbf", 2 * 0.0254 / 4.4482216),
        ("(mm/s)/N", 2e-3 / (1j * RATE)),
        ("m/Ns", 2 / (1j * RATE)),
        ("g/N", -2 * 9.80665 / RATE**2),
        ("(m/s²)/N", -2 / RATE**2),
        ("1/kg", -2 / RATE**2),
    ],
)
def test_a_measurement_is_converted_to_each_kind(unit, receptance):
    for order in range(3):
        assert measured(unit, order) == (pytest.approx(receptance * (1j * RATE) ** order, rel=1e-6, abs=0), "")


def test_an_unknown_unit_is_said_to_be_assumed():
    value, doubt = measured("V/V", 1)
    assert value == 2 and "taken as mobility" in doubt
