"""A Spark Connect client's own way to remote files. No test here makes a request: Arrow's classes are replaced."""

import pytest
from pyarrow import fs

import graphsumm_core as gs
from graphsumm_core.engines.files import arrow_storage
from graphsumm_core.engines.files.arrow_storage import ArrowStorage

KEYS = {"access.key": "made-up", "secret.key": "made-up too"}
ENDPOINT = {"endpoint": "127.0.0.1:9"}


@pytest.fixture
def made(tmp_path, monkeypatch):
    """The arguments of each file system that was made. All of them lead to a local folder."""
    calls = []

    def local(*arguments, **options):
        calls.append(arguments or options)
        return fs.SubTreeFileSystem(str(tmp_path), fs.LocalFileSystem())

    for name in ("AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3", "AWS_REGION", "AWS_DEFAULT_REGION"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(fs, "S3FileSystem", local)
    monkeypatch.setattr(fs, "HadoopFileSystem", local)
    monkeypatch.setattr(fs, "resolve_s3_region", lambda _: pytest.fail("This would ask Amazon."))
    for name in ("_s3_file_system", "_file_system"):
        monkeypatch.setattr(arrow_storage, name, getattr(arrow_storage, name).__wrapped__)  # without the cache
    return calls


def s3(settings):
    return ArrowStorage({f"spark.hadoop.fs.s3a.{name}": value for name, value in settings.items()})


@pytest.mark.parametrize(
    ("settings", "options"),
    [
        (ENDPOINT | KEYS, {"access_key": "made-up", "secret_key": "made-up too"}),
        (ENDPOINT | {"connection.ssl.enabled": "false"}, {"scheme": "http"}),
        (
            {"bucket.my.data.endpoint": "127.0.0.1:9", "bucket.my.data.connection.ssl.enabled": "false"},
            {"scheme": "http"},
        ),
        (
            {"endpoint": "127.0.0.1:1", "bucket.my.data.endpoint": "127.0.0.1:9", "bucket.my.endpoint": "127.0.0.1:2"},
            {},
        ),
        (ENDPOINT | {"aws.credentials.provider": "a.AnonymousAWSCredentialsProvider"}, {"anonymous": True}),
        (ENDPOINT | {"access.key": "all that a server told"}, {}),
    ],
)
def test_the_options_that_hadoops_settings_give(made, settings, options):
    s3(settings).stat("s3a://my.data/edges")
    assert made == [{"endpoint_override": "127.0.0.1:9", "region": "us-east-1"} | options]


def test_the_environments_endpoint_is_the_default(made, monkeypatch):
    monkeypatch.setenv("AWS_ENDPOINT_URL", "http://127.0.0.1:1")
    for settings in ({}, ENDPOINT):
        s3(settings).stat("s3://bucket/edges")
    assert [options["endpoint_override"] for options in made] == ["http://127.0.0.1:1", "127.0.0.1:9"]


def test_half_a_pair_of_keys(made):
    with pytest.raises(gs.InputError, match=r"fs\.s3a\.access\.key is not"):
        s3(ENDPOINT | {"secret.key": "alone"}).stat("s3a://bucket/edges")


def test_a_denial_says_that_the_servers_keys_do_not_reach_the_client():
    with pytest.raises(PermissionError, match="Give them to the client"), arrow_storage._failing_as_os_error("s3://b"):
        raise OSError("AWS Error ACCESS_DENIED during HeadObject operation")


def test_hdfs_without_a_host_is_the_default_one(made, tmp_path):
    ArrowStorage({}).write("hdfs:///graphs/edges", b"1 2")
    assert (made[0], (tmp_path / "graphs/edges").read_bytes()) == (("default",), b"1 2")
    told = ArrowStorage({"spark.hadoop.fs.defaultFS": "hdfs://namenode:8020/"})
    assert told.absolute("hdfs:///graphs/edges") == "hdfs://namenode:8020/graphs/edges"


def test_a_failed_move_on_hdfs_keeps_both_files(made, tmp_path, monkeypatch):
    storage, rename = ArrowStorage({}), ArrowStorage._rename

    def as_arrow_fails(storage, source, target):
        storage.delete(target)
        if source.endswith("new"):
            raise OSError("connection reset")
        rename(storage, source, target)

    for name in ("old", "new"):
        storage.write(f"hdfs:///{name}", name.encode())
    with monkeypatch.context() as patch, pytest.raises(OSError, match="reset"):
        patch.setattr(ArrowStorage, "_rename", as_arrow_fails)
        storage.move("hdfs:///new", "hdfs:///old")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old": "old", "new": "new"}
    storage.move("hdfs:///new", "hdfs:///old")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old": "new"}
