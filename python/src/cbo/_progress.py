"""Shows progress as the command does: as a bar that leaves nothing behind, or in a log as ever rarer lines."""
from __future__ import annotations

import html
import importlib
import shutil
import sys
import time
from collections.abc import Callable
from typing import Any

from ._results import Progress

_BAR_WIDTH = 20
_FIRST_LINE_SECONDS = 5.0
_LONGEST_PAUSE_SECONDS = 160.0


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class Display:
    """Hands progress to a function."""

    def __init__(self, show: Callable[[Progress], object] = lambda _: None) -> None:
        self.show = show

    def clear(self) -> None:
        pass


def display_for(progress: bool | Callable[[Progress], object]) -> Display:
    if callable(progress):
        return Display(progress)
    if not progress or sys.stderr is None:
        return Display()
    return _NotebookBar() if in_notebook() else _TerminalBar() if sys.stderr.isatty() else _Log()


class _NotebookBar(Display):
    def __init__(self) -> None:
        super().__init__(self._draw)
        self._output: Any = None

    def clear(self) -> None:
        if self._output is not None:
            self._output.update({"text/plain": ""}, raw=True)

    def _draw(self, progress: Progress) -> None:
        share = f' value="{progress.done}" max="{progress.total}"' if progress.total else ""
        forms = {"text/plain": progress.text, "text/html": f"<progress{share}></progress> {html.escape(progress.text)}"}
        if self._output is None:
            self._output = importlib.import_module("IPython.display").display(forms, raw=True, display_id=True)
        else:
            self._output.update(forms, raw=True)


class _TerminalBar(Display):
    def __init__(self) -> None:
        super().__init__(self._draw)
        self._length = 0

    def clear(self) -> None:
        if self._length:
            print("\r" + " " * self._length, end="\r", file=sys.stderr, flush=True)

    def _draw(self, progress: Progress) -> None:
        filled = _BAR_WIDTH * progress.done // progress.total if progress.total else 0
        line = f"[{'#' * filled:<{_BAR_WIDTH}}] {progress.text}"[:shutil.get_terminal_size().columns - 1]
        print("\r" + line.ljust(self._length), end="", file=sys.stderr, flush=True)
        self._length = len(line)


class _Log(Display):
    def __init__(self) -> None:
        super().__init__(self._write)
        self._started = time.monotonic()
        self._due = _FIRST_LINE_SECONDS

    def _write(self, progress: Progress) -> None:
        seconds = time.monotonic() - self._started
        if seconds >= self._due:
            print(f"cbo: {progress.text} ({seconds:.0f} s)", file=sys.stderr, flush=True)
            self._due = seconds + min(2 * seconds, _LONGEST_PAUSE_SECONDS)
