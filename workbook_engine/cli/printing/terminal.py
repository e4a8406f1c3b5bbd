"""Printing that suits the console, or the pipe, at the other end."""

import codecs
import io
import json
import math
import sys
import textwrap
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

_WIDTH = 100
_PLAIN = {"−": "-", "→": "->", "×": "x", "·": "*", "°": "deg ", "±": "+/-", "…": "...", "’": "'"}
_PLAIN |= {"├": "|", "└": "`", "│": "|", "─": "-"}
# A workbook's text must not steer the terminal.
_CONTROLS = {code: f"\\x{code:02x}" for code in (*range(32), *range(127, 160)) if code != ord("\n")}


def prepare_streams() -> None:
    """Let a console with a small code page, such as cp1252, print everything."""
    codecs.register_error("plainly", _spell_plainly)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="plainly")


def use_utf8() -> None:
    """For data, which must lose nothing to the console's code page."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="plainly")


def say(text: str = "") -> None:
    print(text.translate(_CONTROLS))


def say_wrapped(text: str, indent: str = "") -> None:
    say("\n".join(wrapped(text, indent)))


def wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        text,
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=indent + "  ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def inform(lines: Iterable[str], prefix: str = "") -> None:
    for line in lines:
        print(prefix + line.translate(_CONTROLS), file=sys.stderr)


def say_table(
    headings: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1
) -> None:
    """Cells are printed as given. Those after the first `text_columns` are set to the right."""
    from tabulate import tabulate

    align = ["left"] * text_columns + ["right"] * (len(headings) - text_columns)
    cells = [[str(cell) for cell in row] for row in rows]
    say(tabulate(cells, list(headings), disable_numparse=True, colalign=align if cells else None))


def say_json(document: Any) -> None:
    print(json.dumps(_json_safe(document), indent=2, default=str))


@contextmanager
def progress(label: str, total: int | None = None, unit: str = "") -> Iterator[Callable[..., Any]]:
    """A bar that shows after a second of work, and never in a pipe. With no unit, only the time."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from tqdm import tqdm

    look: dict[str, Any] = {"unit": unit} if unit else {"bar_format": "{desc} {elapsed}"}
    look |= {"unit_scale": unit == "B"}
    done = threading.Event()
    with tqdm(desc=label, total=total, delay=1, leave=False, miniters=0, **look) as bar:

        def tick() -> None:  # an engine says nothing while it works
            while not done.wait(0.5):
                bar.update(0)

        ticker = threading.Thread(target=tick, daemon=True)
        ticker.start()
        try:
            yield bar.update
        finally:
            done.set()
            ticker.join()


def _json_safe(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _json_safe(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_safe(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _spell_plainly(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    return "".join(_PLAIN.get(letter) or ascii(letter)[1:-1] for letter in letters), error.end
