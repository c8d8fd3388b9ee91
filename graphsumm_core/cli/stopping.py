"""Ctrl-C and SIGTERM end a command at once, with one line.

The main thread unwinds, which releases the output's claim and deletes what was half written. Python runs a handler
only between bytecodes, so a second thread hears the signal too, and ends the process if that takes too long. Storage
is safe under a kill, so nothing is lost either way.
"""

import io
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

import psutil

from graphsumm_core.engines.spark import submitter

SIGNALS = (signal.SIGINT, signal.SIGTERM)
SECONDS_TO_TIDY = 1.4
SECONDS_TO_REACH_THE_JVM = 0.3
_CLEAR_BAR = "\r\x1b[K\x1b[?25h"


class _Stop:
    def __init__(self) -> None:
        self.signal = 0
        self._lock, self._stderr = threading.RLock(), -1
        with suppress(OSError):
            self._stderr = os.dup(2)  # it is led elsewhere while a JVM starts

    def announce(self, number: int) -> None:
        """Then stderr is closed, since libraries log the interruption with tracebacks."""
        with self._lock, suppress(OSError):
            if not self.signal:
                self.signal = number
                line = f"Stopped by {signal.Signals(number).name}. Nothing is lost, and the command can be run again.\n"
                sys.stderr = io.StringIO()
                os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
                os.write(self._stderr, (_CLEAR_BAR * os.isatty(self._stderr) + line).encode())

    def interrupt(self, number: int, _: object) -> NoReturn:
        self.announce(number)
        for other in SIGNALS:
            signal.signal(other, signal.SIG_IGN)
        raise KeyboardInterrupt(f"stopped by {signal.Signals(number).name}")

    def watch(self, wakeups: socket.socket) -> None:
        while (number := wakeups.recv(1)[0]) not in SIGNALS:
            pass
        self.announce(number)
        time.sleep(SECONDS_TO_TIDY)
        self.exit()

    def exit(self) -> NoReturn:
        """Python's own exit would wait for the kernels that are still running."""
        silencing = threading.Thread(target=submitter.close_stderr, daemon=True)  # a JVM that hangs must not hold us
        silencing.start()
        silencing.join(SECONDS_TO_REACH_THE_JVM)
        with suppress(psutil.Error):
            for child in psutil.Process().children():
                child.terminate()  # a JVM that is still starting would never notice that we are gone
        os._exit(128 + self.signal)


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    stop, (wakeups, waker) = _Stop(), socket.socketpair()
    waker.setblocking(False)
    signal.set_wakeup_fd(waker.detach())
    threading.Thread(target=stop.watch, args=(wakeups,), daemon=True).start()
    for number in SIGNALS:
        signal.signal(number, stop.interrupt)
    try:
        yield
    finally:
        if stop.signal:
            stop.exit()
