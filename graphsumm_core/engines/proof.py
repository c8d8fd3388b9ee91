"""A write is proved before it is committed: the files that the driver lists must hold the rows that the tasks wrote.

Spark reports success when its tasks have written to their own machines' disks, where the driver finds nothing.
"""

from graphsumm_core.basics.errors import GraphsummError

SHARED_PATHS = (
    "Use a path that all machines share, such as hdfs://..., s3a://..., gs://... or a folder that is mounted at the "
    "same place on each."
)


def check_rows(place: str, files: int, found: int, reported: int) -> None:
    """Even a table without rows has one file."""
    if not files or found != reported:
        raise GraphsummError(
            f"The tasks wrote {reported:,} row(s) to {place}, and the driver finds {found:,} in {files:,} file(s) "
            f"there, so nothing was committed. Are the other files on the executors' own disks? {SHARED_PATHS}"
        )
