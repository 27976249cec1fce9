import io
import sys
from types import SimpleNamespace
from unittest.mock import Mock

from cbo import Progress, _progress

HALF = Progress(text="5 of 10 <cells>", done=5, total=10)


def test_a_terminal_gets_a_bar_that_leaves_nothing(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setenv("COLUMNS", "80")

    display = _progress.display_for(True)
    display.show(HALF)
    display.clear()

    bar = "[##########          ] 5 of 10 <cells>"
    assert terminal.getvalue() == f"\r{bar}\r{' ' * len(bar)}\r"


def test_a_log_gets_ever_rarer_lines(monkeypatch, capsys):
    seconds = iter(range(100))
    monkeypatch.setattr(_progress, "time", SimpleNamespace(monotonic=lambda: next(seconds)))

    display = _progress.display_for(True)
    for _ in range(99):
        display.show(HALF)

    assert capsys.readouterr().err.splitlines() == [f"cbo: {HALF.text} ({at} s)" for at in (5, 15, 45)]


def test_a_notebook_gets_one_output_that_is_updated(monkeypatch):
    ipython = Mock()
    monkeypatch.setitem(sys.modules, "IPython", ipython)
    monkeypatch.setitem(sys.modules, "IPython.display", ipython)

    display = _progress.display_for(True)
    display.show(Progress(text="starting", done=0, total=0))
    display.show(HALF)
    display.clear()

    ipython.display.assert_called_once()
    bar, cleared = (call.args[0] for call in ipython.display.return_value.update.call_args_list)
    assert bar["text/html"] == '<progress value="5" max="10"></progress> 5 of 10 &lt;cells&gt;'
    assert cleared == {"text/plain": ""}
