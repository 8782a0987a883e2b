"""Other people's shells, folders and package managers."""

import os
import platform
import shutil

import pytest

import peco_bridge
from peco_bridge.peers.omnetpp.launcher import working_folder_is_wanted
from peco_bridge.peers.omnetpp.project import INI_FILE, export_project
from peco_bridge.peers.omnetpp.toolchain import check_toolchain
from support import ROOT
from support.commands import cli, execute, succeeded

DEBIAN = {"ID": "debian", "VERSION_CODENAME": "bookworm"}
MINT_21 = {"ID": "linuxmint", "ID_LIKE": "ubuntu debian", "UBUNTU_CODENAME": "jammy"}


def program(folder, name, script):
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)


@pytest.fixture
def checks_on(monkeypatch, tmp_path):
    def check(system, **variables):
        monkeypatch.setattr(platform, "freedesktop_os_release", lambda: system)
        plain = {"PATH": str(tmp_path), "CONDA_PREFIX": "", "OPP_ENV_VERSION": ""}
        for name, value in (plain | variables).items():
            monkeypatch.setenv(name, value)
        return {found.name: found for found in check_toolchain()}

    return check


@pytest.mark.parametrize(
    ("system", "variables", "remedy"),
    [
        (DEBIAN, {}, "apt install cppzmq-dev"),
        ({"ID": "ubuntu", "VERSION_CODENAME": "noble"}, {}, "apt install cppzmq-dev"),
        ({"ID": "ubuntu", "VERSION_CODENAME": "jammy"}, {}, "apt install libzmq3-dev"),
        (MINT_21, {}, "apt install libzmq3-dev"),
        ({"ID": "rocky"}, {}, "install your system's package for cppzmq (Debian's is cppzmq-dev)"),
        (
            DEBIAN,
            {"CONDA_PREFIX": "/opt/conda"},
            "apt install cppzmq-dev, or conda install -c conda-forge cppzmq",
        ),
        (DEBIAN, {"OPP_ENV_VERSION": "0.34"}, "start opp_env with --add-extra-nix-packages cppzmq"),
    ],
)
def test_a_remedy_suits_the_machine(checks_on, system, variables, remedy):
    assert checks_on(system, **variables)["cppzmq"].remedy == remedy


@pytest.mark.parametrize(("protoc", "cppzmq", "usable"), [("3.6.1", 6, False), ("3.12.4", 8, True)])
def test_versions_too_old_for_the_model_are_named(checks_on, tmp_path, protoc, cppzmq, usable):
    program(tmp_path, "protoc", f"echo libprotoc {protoc}")
    macro = "echo '#define CPPZMQ_VERSION'"
    program(tmp_path, "g++", f"{macro}_MAJOR 4; {macro}_MINOR {cppzmq}")
    checks = checks_on(DEBIAN)
    for name in ("protoc", "cppzmq"):
        assert bool(checks[name].found) == usable
        assert ("is older than" in checks[name].remedy) != usable


@pytest.fixture
def make(omnetpp, tmp_path):
    """make in an exported copy, with programs in its folder first on the PATH."""
    export_project(tmp_path)
    env = {"PATH": f"{tmp_path}:{omnetpp.environment()['PATH']}"}
    return lambda *arguments: succeeded(execute(["make", *arguments], env, cwd=tmp_path))


def test_the_wire_is_generated_by_a_protoc_that_wants_the_flag_as_3_12_does(make, tmp_path):
    wants_flag = 'case "$*" in *--experimental_allow_proto3_optional*) ;; *) exit 1 ;; esac'
    program(tmp_path, "protoc", f'{wants_flag}\nexec {shutil.which("protoc")} "$@"')
    make("out/peco.pb.cc")
    assert (tmp_path / "out" / "peco.pb.h").exists()


def test_builds_with_other_settings_share_no_objects(make, tmp_path):
    program(tmp_path, "cxx", 'while [ "$1" != -o ]; do shift; done; touch "$2"')

    def compiled(*settings):
        output = make("CXX=cxx", "SHLIB_LD=cxx", *settings)
        return [line for line in output.splitlines() if " -c " in line]

    release, debug = compiled(), compiled("MODE=debug")
    assert len(release) == len(debug) > 10
    assert not any("-O2" in line for line in debug)
    assert compiled() == compiled("MODE=debug") == []
    assert len(compiled("EXTRA_FLAGS=-fsanitize=address")) == len(release)


def test_libraries_outside_the_systems_folders_are_found_at_run_time(make, tmp_path):
    program(tmp_path, "pkg-config", '[ "$1" != --libs ] || echo -L/opt/conda/lib -lzmq')
    assert "-Wl,-rpath,/opt/conda/lib" in make("--dry-run")


def test_run_ignores_the_ned_path_of_the_users_other_models(model, run, monkeypatch):
    for name in ("NEDPATH", "OMNETPP_NED_PATH"):
        monkeypatch.setenv(name, str(ROOT / "omnetpp_model" / "src"))
    monkeypatch.setenv("OMNETPP_NED_PACKAGE_EXCLUSIONS", "peco.world")
    assert len(run("omnetpp", protocol="gaf", nodes=20, periods=2).periods) == 2


def test_launch_loads_the_ned_files_of_the_working_folder(model, tmp_path):
    (tmp_path / "Yard.ned").write_text(
        "network Yard extends peco.world.PecoNetwork { numNodes = 7; maxPeriods = 1; }"
    )
    command = ["opp_run", "-u", "Cmdenv", "--network=Yard", "--result-dir=r"]
    shutil.copy(model.folder / INI_FILE, tmp_path)
    succeeded(cli("launch", "--", *command, cwd=tmp_path))
    assert len(peco_bridge.load(tmp_path / "r")[0].nodes) == 7


def test_the_working_folder_is_left_out_where_opp_run_would_not_load_it(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.chdir(ROOT / "omnetpp_model")
    assert not working_folder_is_wanted(["opp_run"], "")
    monkeypatch.chdir(tmp_path)
    assert not working_folder_is_wanted(["opp_run"], "")
    (tmp_path / "yards").mkdir()
    (tmp_path / "yards" / "Yard.ned").write_text("package yards;")
    assert working_folder_is_wanted(["opp_run"], "")
    assert not working_folder_is_wanted(["opp_run", "-n", "elsewhere"], "")
    assert not working_folder_is_wanted(["opp_run"], "[General]\nned-path = elsewhere")
    (tmp_path / "Mine.ned").write_text("package elsewhere;")
    with pytest.warns(UserWarning, match=r"Mine\.ned does not match"):
        assert not working_folder_is_wanted(["opp_run"], "")
