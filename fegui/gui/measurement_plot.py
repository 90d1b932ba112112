"""Measured channels on a chart, and as a table."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from fegui.files.measurements.reading import Channel
from fegui.gui.plot import Plot
from fegui.results.tables import Table

MOST_CURVES = 12


def plot_channels(plot: Plot, channels: Sequence[Channel]) -> None:
    """Those of the first one's kind. Complex ones are shown by their magnitude, on a log scale."""
    plot.clear()
    legend, veil = plot.addLegend(offset=(-8, 4)), plot.palette().base().color()
    veil.setAlpha(210)
    legend.setBrush(veil)
    legend.setLabelTextColor(plot.palette().text().color())
    if not channels:
        return
    alike = [channel for channel in channels if channel.kind == channels[0].kind][:MOST_CURVES]
    is_complex = np.iscomplexobj(alike[0].values)
    plot.setLogMode(y=is_complex)
    for number, channel in enumerate(alike):
        values = np.abs(channel.values) if is_complex else np.real(channel.values)
        plot.add_curve(
            channel.abscissa, np.where(values == 0, np.nan, values) if is_complex else values, number, channel.name
        )
    units = ", ".join(dict.fromkeys(filter(None, (channel.unit for channel in alike))))
    plot.set_labels(_abscissa_of(alike[0]), ("Magnitude" if is_complex else "Value") + (f" ({units})" if units else ""))
    plot.enableAutoRange()


def channel_table(channels: Sequence[Channel]) -> Table:
    """Side by side. A channel repeats the abscissa only if its own differs."""
    columns: list[tuple[str, list[float]]] = []
    for before, channel in zip([None, *channels], channels, strict=False):
        if before is None or not np.array_equal(before.abscissa, channel.abscissa):
            columns.append((_abscissa_of(channel), channel.abscissa.tolist()))
        parts = {" real": np.real, " imaginary": np.imag} if np.iscomplexobj(channel.values) else {"": np.real}
        unit = f" ({channel.unit})" if channel.unit else ""
        columns += [(f"{channel.name}{part}{unit}", take(channel.values).tolist()) for part, take in parts.items()]
    rows = zip_longest(*(values for _, values in columns), fillvalue=np.nan)
    return Table(tuple(name for name, _ in columns), tuple(rows))


def _abscissa_of(channel: Channel) -> str:
    return "Time (s)" if channel.kind == "time_record" else "Frequency (Hz)"
