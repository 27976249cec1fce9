"""The command `cbo`, and `python -m cbo`."""
import os
import signal
import subprocess
import sys

from ._process import executable


def main() -> None:
    command = [executable(), *sys.argv[1:]]
    if sys.platform != "win32":
        os.execv(command[0], command)

    # Windows can't replace a process. Ctrl-C reaches the program too, which stops in its own time.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    main()
