"""The parts of the bundle that need no build. `.ci/try_bundle.py` tries the built folder."""

import os
import socket
import stat
import zipfile
from importlib.metadata import Distribution, distribution
from pathlib import Path

import pytest

from drivers.loading import load_file
from labctl.cli.speech import written

build, licences, start = (
    load_file(Path(__file__).parents[2] / "bundle" / f"{name}.py") for name in ("build", "licences", "start")
)


def package(folder, licence, files):
    info = folder / "thing-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Name: thing\nVersion: 1.0\n{licence}\n")
    (info / "RECORD").write_text("".join(f"{info.name}/{name},,\n" for name in ("METADATA", *files)))
    for name in files:
        (info / name).write_text("terms")
    return Distribution.at(info)


@pytest.mark.parametrize(
    "licence",
    [
        "License-Expression: GPL-3.0-or-later",
        "License-Expression: MIT AND AGPL-3.0-only",
        "License: GPLv3",
        "Classifier: License :: OSI Approved :: GNU General Public License v3 (GPLv3)",
    ],
)
def test_a_gpl_package_ends_the_build(licence, tmp_path):
    with pytest.raises(SystemExit, match="thing is under the GPL"):
        licences.copy_licence(package(tmp_path, licence, ["LICENSE"]), tmp_path / "out")


def test_a_package_without_a_licence_file_ends_the_build(tmp_path):
    with pytest.raises(SystemExit, match="thing has no licence file"):
        licences.copy_licence(package(tmp_path, "License: MIT", []), tmp_path / "out")


def test_a_licence_is_copied_from_the_package_or_from_our_notices(tmp_path):
    line = licences.copy_licence(package(tmp_path, "License: MIT", ["COPYING"]), tmp_path)
    assert (line, (tmp_path / "thing" / "COPYING").read_text()) == ("thing 1.0: MIT", "terms")
    licences.copy_licence(distribution("pyserial"), tmp_path)
    assert "Chris Liechti" in (tmp_path / "pyserial" / "LICENSE.txt").read_text()


def test_the_usual_port_is_taken_only_while_it_is_free():
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        assert start.free_port(port) == 0
    assert start.free_port(port) == port


@pytest.mark.skipif(os.name == "nt", reason="Windows does not take its language from LANG")
def test_a_double_click_has_a_folder_at_home_and_results_in_the_systems_language(tmp_path, monkeypatch):
    seen = []
    monkeypatch.setattr(os, "environ", {"HOME": str(tmp_path), "LANG": "pt_BR.UTF-8"})
    monkeypatch.setattr("labctl.cli.prepare_process", lambda: None)
    monkeypatch.setattr("labctl.cli.execute", lambda line: seen.extend([*line, written()]) or 130)
    assert start.open_the_page() == 130
    assert seen[:4] == ["serve", "--browser", "--out", str(tmp_path / "labctl-sessions")]
    assert seen[-1] == "pt-BR" and (tmp_path / "labctl-sessions").is_dir()


def test_a_session_in_the_last_builds_folder_is_not_replaced(tmp_path, monkeypatch):
    monkeypatch.setattr(build, "FOLDER", tmp_path)
    (tmp_path / "_internal").mkdir()
    build.refuse_to_replace_work()
    (tmp_path / "labctl-demo").mkdir()
    with pytest.raises(SystemExit, match="holds labctl-demo"):
        build.refuse_to_replace_work()


@pytest.mark.skipif(os.name == "nt", reason="the Windows folder has no links or modes")
def test_the_zip_keeps_links_and_the_right_to_run(tmp_path):
    folder = tmp_path / "labctl"
    folder.mkdir()
    (folder / "labctl").touch(0o755)
    (folder / "link").symlink_to("labctl")
    with zipfile.ZipFile(build.zipped(folder)) as archive:
        program, link = (archive.getinfo(f"labctl/{name}").external_attr >> 16 for name in ("labctl", "link"))
        assert program & stat.S_IXUSR and stat.S_ISLNK(link) and archive.read("labctl/link") == b"labctl"
