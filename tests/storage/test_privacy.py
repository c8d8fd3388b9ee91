"""No command writes into a result, and none shows others what was private."""

import stat
from pathlib import Path

import networkx as nx
import pytest

import graphsumm_core as gs
from graphsumm_core.basics.options.settings import TO_START
from graphsumm_core.compiled.code_cache import cache_root
from graphsumm_core.running.runtime import started
from tests.support import cli


def mode_of(path):
    return stat.S_IMODE(Path(str(path).removeprefix("file:")).stat().st_mode)


@pytest.mark.parametrize(
    "command",
    [
        "diff A A -o C",
        "export A -o C/nodes --parts",
        "export A -o C/nodes/more.parquet",
        "reconstruct A -o C/corrections/",
        "report A -o C/page.html",
        "generate --nodes 3 --edges 2 -o C/nodes/",
        "pagerank A -o C/ranks",
        "run pipeline.toml",
    ],
)
def test_nothing_is_written_into_a_result(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    Path("pipeline.toml").write_text('output = "C"\ninput.edges = "A"\nstages = [{job = "pagerank"}]')
    for name in "AC":
        gs.summarize(nx.path_graph(4), name)
    before = {path: path.is_file() and path.read_bytes() for path in Path("C").rglob("*")}
    outcome = cli(*command.split(), *([] if command.startswith("run") else ["--overwrite"]))
    assert (outcome.code, "lies within the result" in outcome.err) == (2, True), outcome.err
    assert {path: path.is_file() and path.read_bytes() for path in Path("C").rglob("*")} == before


def test_another_programs_manifest_is_no_result(tmp_path):
    (tmp_path / "manifest.json").write_text('{"name": "graphsumm", "icons": []}')
    assert gs.summarize(nx.path_graph(4), tmp_path / "summary").edges == 3


@pytest.mark.parametrize(("name", "mode"), [("nodes.csv", 0o600), ("parts/", 0o700)])
def test_an_overwritten_output_keeps_its_mode(tmp_path, engine, name, mode):
    summary = gs.summarize(nx.path_graph(4), engine="embedded")
    gs.export(summary, f"{tmp_path}/{name}", engine="embedded")
    (tmp_path / name).chmod(mode)
    gs.export(summary, f"{tmp_path}/{name}", overwrite=True, engine=engine)
    assert mode_of(tmp_path / name) == mode


def test_no_bad_row_is_stored(tmp_path):
    (tmp_path / "pay.csv").write_text("src,dst,card\na,b,4111-secret\nb,,4222-secret\nb,c,4333-secret\n")
    result = gs.summarize(tmp_path / "pay.csv", skip_bad_rows=True)
    manifest = Path(result.path.removeprefix("file:"), "manifest.json").read_text()
    assert ("line 3" in manifest, "secret" in manifest) == (True, False)
    (tmp_path / "p.toml").write_text(
        'output = "${here}/out"\ninput.edges = "${here}/pay.csv"\nstages = [{job = "compress"}]'
    )
    assert cli("run", tmp_path / "p.toml").code == 2
    (record,) = (path.read_text() for path in (tmp_path / "out/runs").glob("*.json"))
    assert ("line 3" in record, "secret" in record) == (True, False)


def test_a_scratch_folder_is_private(engine):
    with started({"engine": engine}, TO_START) as runtime:
        assert mode_of(runtime.engine.temporary_folder()) == 0o700


@pytest.mark.parametrize("fault", ["open to all", "a link"])
def test_the_kernels_cache_is_private(tmp_path, monkeypatch, fault):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    first_choice = cache_root.__wrapped__()
    if fault == "a link":
        first_choice.symlink_to(first_choice.rename(tmp_path / "elsewhere"))
    else:
        first_choice.chmod(0o777)
    assert cache_root.__wrapped__() == tmp_path / "home" / first_choice.name
