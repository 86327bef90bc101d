"""Results go to standard output; warnings and progress to standard error."""

import codecs
import io
import json
import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from wayra.core.messages import Message
from wayra.core.text import without_accents

_PLAIN_MARKS = str.maketrans("“”«»’–−×─", '""""\'--x-')


def fit_streams() -> None:
    """Output that is redirected on Windows, or sent to an old terminal, is in a code page with no CO₂."""
    codecs.register_error("wayra.plain", _plainer)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="wayra.plain")


def _plainer(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    plain = without_accents(error.object[error.start : error.end]).translate(_PLAIN_MARKS)
    return plain.encode("ascii", "replace").decode(), error.end


def print_json(result: Mapping[str, object]) -> None:
    print(json.dumps(result, allow_nan=False))


def write_utf8(pieces: Iterable[str]) -> None:
    """A file's contents, which must not depend on the terminal's encoding."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.writelines(pieces)


def warn(message: Message) -> None:
    print(message, file=sys.stderr)


def print_table(headings: Sequence[Message], rows: Sequence[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        table.add_column(Text(str(heading)), overflow="fold")
    for row in rows:
        table.add_row(*(Text(str(cell)) for cell in row))  # Text, so that a name is never read as markup
    Console(width=None if sys.stdout.isatty() else 200).print(table)


@contextmanager
def progress_bar(label: Message) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the share done, from 0 to 1. It draws only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(escape(str(label)), total=1.0)
        yield lambda share: bar.update(task, completed=share)


def start_logging(part: str) -> None:
    """For the commands that keep running: Wayra's own log lines, on standard error."""
    logging.basicConfig(format=f"%(asctime)s {part}: %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    logging.getLogger("wayra").setLevel(logging.INFO)
