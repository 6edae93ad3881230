"""The program in the folder. With arguments it is the ordinary command; with none it opens the page."""

import multiprocessing
import os
import socket
import sys
import traceback
from contextlib import suppress
from pathlib import Path

USUAL_PORT = 8440
_HOST = "127.0.0.1"


def free_port(usual: int) -> int:
    """`usual` if no server has it, or else 0, which takes any free port."""
    with socket.socket() as caller:  # some systems let one address be bound while a server has them all
        caller.settimeout(0.2)
        if caller.connect_ex((_HOST, usual)) == 0:
            return 0
    try:
        socket.create_server((_HOST, usual)).close()
    except OSError:
        return 0
    return usual


def open_the_page() -> int:
    """Serve the page until it is stopped, and return the exit code.

    A double-click's window closes with the program, so after an error this waits for Enter.
    """
    from labctl.cli import execute, prepare_process
    from labctl.cli.speech import VARIABLE, spoken
    from labctl.language import Message

    try:
        prepare_process()
        # A double-click cannot give --lang, so reports too follow the system's language.
        os.environ.setdefault(VARIABLE, spoken())
        sessions = Path.home() / "labctl-sessions"
        with suppress(OSError):  # so that it can be found at once; serve says why if it cannot be written
            sessions.mkdir(exist_ok=True)
        code = execute(["serve", "--browser", "--out", str(sessions), "--port", str(free_port(USUAL_PORT))])
    except Exception:
        traceback.print_exc()
        code = 1
    if code not in (0, 130) and sys.stdin and sys.stdin.isatty():
        print(Message("bundle.close").text(spoken()), file=sys.stderr, flush=True)
        with suppress(EOFError, KeyboardInterrupt):
            input()
    return code


if __name__ == "__main__":
    # PyInstaller has matplotlib list the fonts at each start, which is slow if they include the system's.
    os.environ.setdefault("MPL_IGNORE_SYSTEM_FONTS", "1")
    multiprocessing.freeze_support()  # a class's reports are drawn by another copy of this program

    from labctl.cli import main
    from labctl.process.interrupts import leave

    if sys.argv[1:]:
        main()
    else:
        leave(open_the_page())
