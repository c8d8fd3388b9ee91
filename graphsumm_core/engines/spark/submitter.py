"""The JVM of spark-submit, which is the parent of our process and shares its terminal.

A scheduler signals that JVM and not us. Left alone, it would shut Spark down under the running tasks, log their
failures with stack traces, and leave the output claimed.
"""

import os
import signal
from collections.abc import Iterable
from contextlib import suppress

import psutil

from graphsumm_core.engines.spark.session import under_spark_submit

_MAIN_CLASS = "org.apache.spark.deploy.SparkSubmit"


def forward_signals(numbers: Iterable[signal.Signals]) -> None:
    """Makes the JVM pass these signals on to us. It still ends when we do, and with our exit code."""
    if not _is_our_parent():
        return
    from py4j.protocol import Py4JError

    from graphsumm_core.engines.spark.classic import submitting_jvm

    with suppress(Py4JError):  # a trimmed Java lacks these classes, and then handles its signals as before
        jvm = submitting_jvm()
        handler_type = jvm.java.lang.Class.forName("sun.misc.SignalHandler")
        for number in numbers:
            name = number.name.removeprefix("SIG")
            sender = jvm.java.lang.ProcessBuilder(["sh", "-c", f"kill -s {name} {os.getpid()}"])
            # EventHandler makes a Java callback out of a method's name, so no code of ours has to be in the JVM.
            handler = jvm.java.beans.EventHandler.create(handler_type, sender, "start")
            jvm.sun.misc.Signal.handle(jvm.sun.misc.Signal(name), handler)


def close_stderr() -> None:
    """Keeps the JVM from printing the failures of the tasks that we abandon. Logs that go to files still get them."""
    if not _is_our_parent():
        return
    from py4j.protocol import Py4JError

    from graphsumm_core.engines.spark.classic import submitting_jvm

    with suppress(Py4JError):
        submitting_jvm().java.lang.System.err.close()


def _is_our_parent() -> bool:
    """A JVM that merely started us, as YARN's or a notebook service's does, is not ours to change."""
    with suppress(psutil.Error):
        return under_spark_submit() and _MAIN_CLASS in psutil.Process(os.getppid()).cmdline()
    return False
