"""Folders whose files are not their rows."""

import shutil

import pytest

from graphsumm_core import InputError
from tests.inputs.forms import NUMBERS, PLAIN, Form, parquet, write_form
from tests.inputs.support import read

PART = parquet(src=[1], dst=[2])
UNSETTLED = {
    "Delta": Form({"p.parquet": PART, "_delta_log/0.json": "{}"}, "is a Delta table.*Delta connector"),
    "Hudi": Form({"p.parquet": PART, ".hoodie/hoodie.properties": "a=b"}, "is a Hudi table.*Hudi connector"),
    "Iceberg": Form({"data/p.parquet": PART, "metadata/v1.metadata.json": "{}"}, "is an Iceberg table"),
    "Iceberg's hashed folders": Form(
        {"data/Qm3x/day=1/p.parquet": PART, "metadata/v1.metadata.json": "{}"}, "is an Iceberg table", path="data/*/*/*"
    ),
    "Delta's random prefixes": Form(
        {"Ab/p.parquet": PART, "_delta_log/0.json": "{}"}, "is a Delta", path="*/*.parquet"
    ),
    "Hive": Form({"delta_0000001_0000001_0000/b": PART, "base_0000000/b": PART}, "transactional Hive.*table:NAME"),
    "a table further down": Form({"a.parquet": PART, "t/_delta_log/0.json": "{}"}, "t is a Delta table"),
    "a table's partition": Form({"d=1/p.parquet": PART, "_delta_log/0.json": "{}"}, "is a Delta table", path="d=1"),
    "a glob in a table": Form({"p.parquet": PART, "_delta_log/0.json": "{}"}, "is a Delta table", path="*.parquet"),
    "a glob in a sink": Form({"p.parquet": PART, "_spark_metadata/0": "v1"}, "sink of a Spark", path="*.parquet"),
    "an upload": Form({"a.txt": PLAIN, "b.txt._COPYING_": "8 9"}, "b.txt._COPYING_ is an upload in progress"),
    "an upload beside a glob": Form({"a.txt": PLAIN, "b.txt._COPYING_": "8 9"}, "is an upload", path="*.txt"),
    "an upload by name": Form({"b.txt._COPYING_": "8 9"}, "is an upload"),
    "a download": Form({"a.txt": PLAIN, "b.txt.part": "8 9"}, "b.txt.part is an upload"),
    "a running job": Form({"part-0": PLAIN, "_temporary/0/part-1": "8 9"}, "still being written"),
}


@pytest.mark.parametrize("name", UNSETTLED)
def test_an_unsettled_folder_is_refused(tmp_path, engine, name):
    with pytest.raises(InputError, match=UNSETTLED[name].expected):
        read(write_form(UNSETTLED[name], tmp_path), engine=engine)


@pytest.mark.parametrize(
    "files",
    [
        {"a.part": PLAIN[:4], "b.part": PLAIN[4:]},
        {"part-0": PLAIN, "_temporary/0/part-1": "8 9", "_SUCCESS": ""},
        {"data/a.txt": PLAIN[:4], "metadata/b.txt": PLAIN[4:]},
    ],
)
def test_a_mere_likeness_is_read(tmp_path, files):
    assert read(write_form(Form(files, NUMBERS), tmp_path)) == NUMBERS


@pytest.mark.spark
def test_a_stream_gives_only_what_it_committed(spark, tmp_path):
    source, sink = write_form(Form({"in/e.csv": PLAIN}, NUMBERS, path="in"), tmp_path), tmp_path / "sink"
    stream = spark.readStream.csv(source.as_uri(), "src long, dst long", sep=" ").writeStream.trigger(availableNow=True)
    stream.start(sink.as_uri(), "parquet", checkpointLocation=(tmp_path / "checkpoint").as_uri()).awaitTermination()
    (committed,) = sink.glob("part-*")
    (sink / "part-of-a-failed-task.parquet").write_bytes(parquet(src=[8], dst=[9]))
    assert read(sink) == NUMBERS
    with pytest.raises(InputError, match="engine='spark'"):
        read(sink, engine="embedded")
    shutil.move(committed, tmp_path)
    with pytest.raises(InputError, match=committed.name):
        read(sink)
