"""DataFrames to files. Each write reports the rows that its tasks wrote."""

from typing import Any

from pyspark.sql import DataFrame, Observation
from pyspark.sql import functions as F

from graphsumm_core.engines.base import TEXT_FORMATS
from graphsumm_core.engines.spark.errors import writing_to


def save_files(frame: DataFrame, folder: str, file_format: str) -> int:
    is_text = file_format in TEXT_FORMATS
    frame, observation = _counted(frame, is_text)
    writer = frame.write.option("maxRecordsPerFile", 0)
    with writing_to(folder):
        if is_text:
            writer.text(folder, compression="gzip" if file_format == "gzip" else "none")
        else:
            # The second version of Parquet's writer stores integers as deltas, as the embedded engine does.
            options = {"parquet.writer.version": "v2", "parquet.enable.dictionary": "false"}
            options["parquet.compression.codec.zstd.level"] = "19" if file_format == "smallest" else "3"
            writer.options(**options).parquet(folder, compression="zstd")
    return int(observation.get.get("rows") or 0)


def _counted(frame: DataFrame, is_text: bool) -> tuple[DataFrame, Observation]:
    """Spark counts in the stage that writes, where a task that is tried again counts once."""
    rows: Any = F.lit(1)
    if is_text:  # a row holds many lines
        text = F.col(frame.columns[0])
        rows = F.octet_length(text) - F.octet_length(F.replace(text, F.lit("\n"))) + 1
    observation = Observation()
    return frame.observe(observation, F.sum(rows).alias("rows")), observation
