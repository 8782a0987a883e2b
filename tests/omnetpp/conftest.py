import pytest

from peco_bridge.peers.omnetpp.build import built_inet_radio
from peco_bridge.peers.omnetpp.project import INI_FILE
from support.commands import execute


@pytest.fixture
def opp_run(omnetpp, model, endpoint, tmp_path, request):
    """Start opp_run by hand beside the shared service, with some more lines of ini."""

    def start(lines, *arguments, before=()):
        ini = tmp_path / "test.ini"
        ini.write_text(f"{(model.folder / INI_FILE).read_text()}\n[Config Test]\n{lines}\n")
        command = [*before, "opp_run", "-u", "Cmdenv", "-l", model.library, "-n", model.ned_folder]
        if '"inet"' in lines:
            radio = built_inet_radio(omnetpp, request.getfixturevalue("inet"))
            command += ["-l", radio.library, *(f"-n{folder}" for folder in radio.ned_folders)]
        env = omnetpp.environment() | {"PECO_BRIDGE_ENDPOINT": endpoint}
        return execute([*command, *arguments, "-c", "Test", ini], env, cwd=tmp_path)

    return start
