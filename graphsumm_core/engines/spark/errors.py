"""Spark's failures as ours, each in one sentence."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from pyspark.errors import PySparkException

from graphsumm_core.basics.errors import DamagedResultError, GraphsummError, InputError

try:
    from py4j.protocol import Py4JError
except ImportError:  # a client that has only Spark Connect
    Py4JError = PySparkException

SPARK_FAILURES = (Py4JError, PySparkException)
LONGEST_CAUSE = 500
_PY4J_OPENING = "An error occurred while calling"
_ADVICE = {
    "OutOfMemoryError|Java heap space|Answer from Java side is empty|Error while sending or receiving": (
        "If the JVM ran out of memory, raise spark.executor.memory or spark.driver.memory, or `partitions=`."
    ),
    "No space left on device|Disk quota exceeded|QuotaExceededException": (
        "If that is not the output's disk, it is one of the executors' own folders, which spark.local.dir names."
    ),
    "MemoryError|Python worker exited unexpectedly|exceeding .*memory limits": (
        "If a task ran out of memory, raise `partitions=` or spark.executor.memoryOverhead."
    ),
}
_CAUSE = re.compile(r"^(?:Caused by: |: |\()?(?:[\w$]+\.)*(\w*(?:Error|Exception)(?::|\)|$).*)", re.MULTILINE)
_PASSING_KINDS = re.compile(
    r"(Socket|Connect|Timeout|Interrupted|UnknownHost|NoRoute|Http|SSL|Remote|Standby|SafeMode|BlockMissing|Retri"
    r"|Sdk|Amazon|AWS|S3|Storage|Abfs|Google|Grpc|Memory|FileNotFound|Py4JNetwork)\w*(Error|Exception)"
)
_UNREADABLE_FILE = (
    r"(?:FAILED_READ_FILE|Encountered error while reading|Could not read footer|Malformed ORC file).*?(\w+:/\S+)",
    r"(\w+:/\S+) is not a Parquet file",
)
_BAD_CONTENT = re.compile(
    r"(?i)incorrect \w+ check|invalid (block|code|distance|literal|stored)|crc|not a gzip|corrupt|malformed"
    r"|unexpected end of|can not read class|uncompress|decompress|magic|bad block|block overrun"
)


def root_cause(error: Exception) -> str:
    """The innermost cause that has a message. Spark Connect puts its message first, and then a bare class name."""
    text = str(error).strip()
    causes = _CAUSE.findall(text)
    with_message = [cause for cause in causes if not re.fullmatch(r"\w+[:)]?\s*", cause)]
    if with_message:
        return str(with_message[-1])[:LONGEST_CAUSE]
    first_line = text.partition("\n")[0]
    return str(causes[-1] if causes and first_line.startswith(_PY4J_OPENING) else first_line)[:LONGEST_CAUSE]


def lacking(libraries: list[str]) -> InputError:
    return InputError(
        f"The executors' Python lacks {', '.join(libraries)}. Install it there, or ship the environment that "
        "scripts/package --environment builds, as docs/clusters.md shows."
    )


def may_pass(error: Exception) -> bool:
    """Whether the network, the storage or the machine failed. Spark wraps those as it does a damaged file."""
    kinds = " ".join([type(error).__name__.removeprefix("SparkConnectGrpc"), *_CAUSE.findall(str(error))])
    cause = root_cause(error)
    if _PASSING_KINDS.search(kinds) or "StatusCode.UNAVAILABLE" in str(error):
        return True
    return cause.startswith("IOException") and not _BAD_CONTENT.search(cause)


def explained(error: Exception, what: str = "Spark failed") -> GraphsummError:
    text = str(error)
    if module := re.search(r"ModuleNotFoundError: No module named '([\w.]+)'", text):
        return lacking([module[1]])
    if package := re.search(r"\[PACKAGE_NOT_INSTALLED\] (\w+)", text):
        return lacking([package[1].lower()])
    for kind in (DamagedResultError, InputError, GraphsummError):
        if ours := re.search(rf"graphsumm_core\.basics\.errors\.{kind.__name__}: (.*)", text):
            return kind(ours[1])
    if unreadable := next(filter(None, (re.search(sign, text) for sign in _UNREADABLE_FILE)), None):
        return _refusal(f"{unreadable[1].rstrip('.')} cannot be read", error)
    advice = next((f" {advice}" for sign, advice in _ADVICE.items() if re.search(sign, text)), "")
    return GraphsummError(f"{what}: {root_cause(error)}{advice}")


@contextmanager
def refusing(what: str, advice: str = "") -> Iterator[None]:
    """For a step that fails mostly because of what it was given."""
    try:
        yield
    except SPARK_FAILURES as error:
        raise _refusal(what, error, advice) from error


@contextmanager
def writing_to(place: str) -> Iterator[None]:
    """Spark's own message for a full disk names no path."""
    try:
        yield
    except SPARK_FAILURES as error:
        raise explained(error, f"Spark failed while writing {place}") from error


def _refusal(what: str, error: Exception, advice: str = "") -> GraphsummError:
    if may_pass(error):
        return GraphsummError(f"{what}: {root_cause(error)}")
    return InputError(f"{what}: {root_cause(error)} {advice}".rstrip())
