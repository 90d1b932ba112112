"""Progress and warnings on standard error."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from fegui.progress import SILENT, Progress


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Shown only to a person at a terminal."""
    if not sys.stderr.isatty():
        yield SILENT
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=1)
        yield Progress(lambda fraction, activity: bar.update(task, completed=fraction, description=activity))


def warn(warnings: Iterable[object]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
