"""Universal Files and LabVIEW measurement files."""

import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from fegui.errors import InputError
from fegui.files.measurements.reading import Choices, read_measurement

UNITS = b"    -1\n   164\n         5mm (milli newton)\n        -1\n    -1\n"


def header(count, storage=2, even=1, function=1, along=(17, "s"), node=3):
    axes = [along, (12, "m/s²"), (13, "N") if function == 4 else (0, "NONE"), (0, "NONE")]
    lines = [
        *["Prüfung", "NONE", "NONE", "NONE", "NONE"],
        f"{function:5}{0:10}{0:5}{0:10} {'NONE':10}{node:10}{2:4} {'NONE':10}{1:10}{-3:4}",
        f"{storage:10}{count:10}{even:10}{1:13.5E}{0.5:13.5E}{0:13.5E}",
        *(f"{code:10}{0:5}{0:5}{0:5} {'NONE':20} {unit:20}" for code, unit in axes),
    ]
    return "".join(f"{line}\n" for line in lines).encode("cp1252")


def text_dataset(body, count, **form):
    return b"    -1\n    58\n" + header(count, **form) + body.encode() + b"\n    -1\n"


def binary_dataset(body, count, order=1, declared=None, **form):
    opening = f"    -1\n    58b{order:6}{2:6}{11:12}{declared or len(body):12}{0:6}{0:6}{0:12}{0:12}\n"
    return opening.encode() + header(count, **form) + body + b"    -1\n"


def read(content, name="test.UFF", **choices):
    return read_measurement(content, name, Choices(**choices))


@settings(derandomize=True, max_examples=80, deadline=None)
@given(
    values=st.lists(st.complex_numbers(max_magnitude=1024, width=64), min_size=1, max_size=8),
    storage=st.sampled_from([2, 4, 5, 6]),
    even=st.booleans(),
    order=st.sampled_from([None, 1, 2]),
)
def test_universal_round_trip(values, storage, even, order):
    values = np.array(values) if storage > 4 else np.real(values)
    abscissa = 1 + 0.5 * np.arange(len(values)) ** (1 if even else 2)
    rows = [[x] * (not even) + [v.real, v.imag][: 1 + (storage > 4)] for x, v in zip(abscissa, values, strict=True)]
    form = {"storage": storage, "even": int(even), "function": 4, "along": (18, "Hz")}
    if order:
        layout = "<>"[order - 1] + "f" * (not even) + "fd"[storage in (4, 6)] * (1 + (storage > 4))
        dataset = binary_dataset(b"".join(struct.pack(layout, *row) for row in rows), len(rows), order, **form)
    else:
        fields = [f"{number:13.5E}" for row in rows for number in row] + [f"{0:13.5E}"] * 5
        body = "\n".join("".join(fields[k : k + 6]) for k in range(0, len(fields) - 5, 6))
        dataset = text_dataset(body, len(rows), **form)
    measurement = read(UNITS + dataset + dataset, "by content.txt")
    assert len(measurement.channels) == 2
    for channel in measurement.channels:
        assert_allclose(channel.abscissa, abscissa)
        assert_allclose(channel.values, values, rtol=1e-5, atol=1e-30)
        assert channel.kind == ("frequency_response" if storage > 4 else "spectrum")
        assert (channel.unit, channel.response) == ("(m/s²)/N", "acceleration")
    assert "not SI" in measurement.skipped[0] and "164" in measurement.skipped[1]


@pytest.mark.parametrize(
    "body",
    [
        "  1.50000D+00 -2.50000D-01  3.00000D+02",
        "1.500000E+000-2.50000E-0013.000000E+002",
        "1.5000000E+00-2.500000E-013.0000000E+02",
        "  1.50000+000 -2.50000-001  3.00000+002",
        "  1,50000E+00 -2,50000E-01  3,00000E+02",
    ],
)
def test_fortran_fields(body):
    (channel,) = read(text_dataset(body, 3)).channels
    assert (channel.name, channel.kind, list(channel.values)) == ("Prüfung", "time_record", [1.5, -0.25, 300])


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-16", "\r\n"), ("utf-8-sig", "\r")])
def test_a_resaved_universal_file(encoding, line_end):
    text = text_dataset(" 1.0 2.0", 2, along=(17, "ms")).decode("cp1252").replace("\n", line_end)
    assert_allclose(read(text.encode(encoding)).channels[0].abscissa, [1e-3, 1.5e-3])


def test_binary_datasets_that_bend_the_standard():
    body = struct.pack("<4d", 1, 5, 3, 6)
    for content in (
        binary_dataset(body, 2, storage=4, even=0),
        binary_dataset(body + b"\r\n", 2, declared=16, storage=4, even=0),
        binary_dataset(struct.pack("<4f", 5, 6, 0, 0), 2),
    ):
        assert list(read(content).channels[0].values) == [5, 6]


def test_functions_are_named_apart_and_orders_skipped():
    content = b"".join(text_dataset(" 1.0", 1, node=node) for node in (3, 4))
    measurement = read(content + text_dataset(" 1.0", 1, along=(20, "order")))
    assert [channel.name for channel in measurement.channels] == ["Prüfung 3+Y / 1-Z", "Prüfung 4+Y / 1-Z"]
    assert "line 32" in measurement.skipped[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text_dataset(" 1.0 2.0\n 3.0 NaN", 4), 'line 15: "NaN"'),
        (text_dataset(" 1.0 2.0\n 3.0 4.0\n 5.0\n 7.0 0.0", 7), "line 16 has 1 values"),
        (text_dataset(" 1.0 2.0", 3), "declares 3 points"),
        (binary_dataset(b"\0" * 8, 5) * 2, "truncated"),
        (UNITS, "no measured data.*164"),
        (b"t,x\n0,1\n", "not a Universal File"),
    ],
)
def test_faulty_universal_files(content, message):
    with pytest.raises(InputError, match=f"^test.UFF: .*{message}"):
        read(content)


def segment(rows, names="Force\tTip", samples="2\t2", start="0\t0", dimension="Time\tTime", units="N\tm/s^2"):
    return (
        f"\t\nChannels\t2\t\t\nSamples\t{samples}\t\nY_Unit_Label\t{units}\t\nX_Dimension\t{dimension}\t\n"
        f"X0\t{start}\t\nDelta_X\t5,0E-1\t5,0E-1\t\n***End_of_Header***\t\t\nX_Value\t{names}\tComment\n{rows}"
    )


def labview(x_columns, *segments):
    opening = f"LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nX_Columns\t{x_columns}\n"
    return (opening + "***End_of_Header***\t\n" + "".join(segments)).encode()


MULTI = {"names": "Force\tX_Value\tTip", "samples": "2\t\t2", "dimension": "Time\t\tTime", "units": "N\t\tm/s^2"}
SPECIAL = "***Start_Special***\nPacket_Notes\t1\n***End_Special***\n"


@pytest.mark.parametrize(
    "content",
    [
        labview("No", segment("\t1,5\t3\tstart\n\t2,5\t4\n")),
        labview("No", segment("\t1,5\t3\n\t2,5\t4\n", samples="1\t1")),
        labview("No", segment("\t1,5\t3\n", samples="1\t1"), segment("\t2,5\t4\n", samples="1\t1", start="0,5\t0,5")),
        labview("One", SPECIAL, segment("0\t1.5\t3\n0.5\t2.5\t4")),
        labview("One", segment("0\t1.5\t3\n0.5\t2.5\t4\n")).replace(b"5,0", b"5.0").replace(b"\t", b","),
        labview("Multi", segment("0\t1.5\t0\t3\n0.5\t2.5\t0.5\t4\n", **MULTI)),
    ],
)
def test_labview_layouts(content):
    assert [(c.name, c.unit, list(c.abscissa), list(c.values)) for c in read(content, "by content.txt").channels] == [
        ("Force", "N", [0, 0.5], [1.5, 2.5]),
        ("Tip", "m/s^2", [0, 0.5], [3, 4]),
    ]


def test_labview_segments_that_start_again_are_channels_of_their_own():
    channels = read(labview("No", *[segment("\t1\t3\n\t2\t4\n")] * 2), "a.lvm").channels
    assert [channel.name for channel in channels] == ["Force", "Tip", "Force (2)", "Tip (2)"]


def test_labview_channels_of_different_rates():
    _, slow = read(labview("One", segment("0\t1\t5\n1\t2\t\n2\t3\t6\n3\t4\t\n", samples="2\t1")), "a.lvm").channels
    assert (list(slow.abscissa), list(slow.values)) == ([0, 2], [5, 6])


def test_labview_magnitude_and_phase():
    polar = segment("\t20\t90\n\t0\t0\n", "Magnitude\tPhase", dimension="Frequency\tFrequency", units="dB\tdeg")
    assert_allclose(read(labview("No", polar), "a.lvm").channels[0].values, [10j, 1], atol=1e-12)


def test_a_shortened_labview_file_says_so():
    assert "1 of the 2 samples" in read(labview("No", segment("\t1\t3\n")), "a.lvm").skipped[0]


@pytest.mark.parametrize(
    ("rows", "message"), [("\t1\t\n\t2\t4\n", "line 15.*missing"), ("\t1\t3", "truncated"), ("", "no data")]
)
def test_faulty_labview_files(rows, message):
    with pytest.raises(InputError, match=message):
        read(labview("No", segment(rows)), "a.lvm")


SAMPLES = [
    ("a.uff", UNITS + text_dataset(" 1.0 2.0\n 3.0", 3)),
    ("a.uff", binary_dataset(struct.pack("<2f", 5, 6), 2)),
    ("a.lvm", labview("No", segment("\t1,5\t3\n\t2,5\t4\n"))),
]


@pytest.mark.parametrize(("name", "content"), SAMPLES[:2])
def test_a_cut_universal_file_is_refused(name, content):
    for length in range(0, len(content) - len("\n    -1\n"), 3):
        with pytest.raises(InputError):
            read(content[:length], name)


@settings(derandomize=True, max_examples=250, deadline=None)
@given(st.sampled_from(SAMPLES), st.integers(0, 800), st.integers(0, 30), st.binary(max_size=4))
@pytest.mark.filterwarnings("error")
def test_damaged_files_are_read_or_refused(sample, start, length, filler):
    name, content = sample
    start %= len(content)
    try:
        channels = read(content[:start] + filler + content[start + length :], name).channels
    except InputError as error:
        assert str(error).startswith(name)
    else:
        assert all(len(c.values) == len(c.abscissa) > 0 and np.isfinite(c.peak) for c in channels)
