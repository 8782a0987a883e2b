"""One network's life under opp_run."""

import os
import selectors
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from peco_bridge.errors import InputError, PecoError
from peco_bridge.geometry.shaped import Outlined, Targets
from peco_bridge.peers.omnetpp.build import built_inet_radio, built_model
from peco_bridge.peers.omnetpp.inet import require_inet
from peco_bridge.peers.omnetpp.installation import require_omnetpp
from peco_bridge.peers.omnetpp.ned_values import to_ned
from peco_bridge.peers.omnetpp.project import INI_FILE
from peco_bridge.peers.omnetpp.results import read_results
from peco_bridge.records.run import Progress, RunRecord
from peco_bridge.scenario.deployment import Deployment
from peco_bridge.service.keys import variables_for
from peco_bridge.service.process import child, describe_exit, scratch_folder
from peco_bridge.service.wire_ground import encode_ground
from peco_bridge.timeouts import becomes_ready

_LOG_LINES = 20
_SIGNS_OF_LIFE = ("** Event", "waiting for the service", "progress ")
# Far above what OMNeT++ takes to set up a node, without and with INET. It is silent meanwhile.
_SET_UP_S, _INET_SET_UP_S = 0.005, 0.05


def run_omnetpp(
    deployment: Deployment, endpoint: str, timeout_s: float, progress: Progress
) -> RunRecord:
    with opp_run(deployment, timeout_s, variables_for(endpoint)) as simulator:
        while line := simulator.next_line("progress "):
            _, period, alive, coverage_pct = line.split()
            progress(int(period), int(alive), float(coverage_pct))
        return simulator.record()


class Simulator:
    """A running opp_run: the lines to and from it, and at the end its results."""

    def __init__(
        self, process: subprocess.Popen[bytes], silence_s: float, read: Callable[[], RunRecord]
    ) -> None:
        self._process, self._silence_s, self._read = process, silence_s, read
        self._lines = _output_lines(process, silence_s)
        self._log: deque[str] = deque(maxlen=_LOG_LINES)

    def next_line(self, prefix: str) -> str | None:
        """The next line that starts so, or None once the output has ended."""
        try:
            for line in self._lines:
                if line.startswith(prefix):
                    return line
                if line and not line.startswith(_SIGNS_OF_LIFE):
                    self._log.append(line)
        except TimeoutError:
            raise self._silent() from None
        return None

    def write_line(self, line: str) -> None:
        assert self._process.stdin is not None
        pipe = self._process.stdin.fileno()
        if sys.platform != "win32":  # for mypy: no OMNeT++ is ever found there
            os.set_blocking(pipe, False)
        rest = line.encode() + b"\n"
        with selectors.DefaultSelector() as selector:
            selector.register(pipe, selectors.EVENT_WRITE)
            while rest:
                if not becomes_ready(selector, self._silence_s):
                    raise self._silent()
                try:
                    rest = rest[os.write(pipe, rest) :]
                except BrokenPipeError:
                    return  # opp_run has died, and reading its output will say how

    def record(self) -> RunRecord:
        """Wait for the end, and read the results."""
        try:
            status = self._process.wait(self._silence_s)
        except subprocess.TimeoutExpired:
            raise self._silent() from None
        if status != 0:
            raise self._failure(describe_exit(status))
        try:
            return self._read()
        except InputError as error:
            raise PecoError(f"opp_run ended, but left no usable results: {error}") from None

    def _silent(self) -> PecoError:
        return self._failure(f"was silent for {self._silence_s:.0f} s, and was stopped")

    def _failure(self, ending: str) -> PecoError:
        for line in self._log:
            if "impossible parameters" in line:
                return InputError(line.partition("Error: ")[2].partition(" -- in module")[0])
        log = "\n".join(f"  {line}" for line in self._log)
        return PecoError(f"opp_run {ending}. Its log ends:\n{log}")


@contextmanager
def opp_run(
    deployment: Deployment,
    timeout_s: float,
    variables: Mapping[str, str],
    settings: str = "",
    stdin: int = subprocess.DEVNULL,
) -> Iterator[Simulator]:
    """Start the model, with more environment variables and ini settings. Leaving stops it."""
    omnetpp = require_omnetpp()
    model = built_model(omnetpp)
    loading = ["-l", str(model.library), "-n", str(model.ned_folder)]
    inet = require_inet() if deployment.scenario.channel == "inet" else None
    if inet:
        radio = built_inet_radio(omnetpp, inet)
        loading += ["-l", str(radio.library), *(f"-n{folder}" for folder in radio.ned_folders)]
        loading += [f"-x{package}" for package in radio.unbuilt_packages]
    with scratch_folder() as folder:

        def read() -> RunRecord:
            record = read_results(folder / "run.sca", deployment)
            inet_version = inet.version if inet else None
            return replace(record, omnetpp_version=omnetpp.version, inet_version=inet_version)

        ini = folder / "run.ini"
        config = _config(deployment, folder, timeout_s)
        ini.write_text((model.folder / INI_FILE).read_text("utf-8") + config + settings, "utf-8")
        command = ["opp_run", "-u", "Cmdenv", "-c", "Run", *loading, "-f", str(ini)]
        environment = omnetpp.own_environment() | dict(variables)
        silence_s = 3 * timeout_s + len(deployment.ids) * (_INET_SET_UP_S if inet else _SET_UP_S)
        pipes = {"stdin": stdin, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with child(command, env=environment, **pipes) as process:
            yield Simulator(process, silence_s, read)


def _config(deployment: Deployment, folder: Path, timeout_s: float) -> str:
    lines = [
        "[Config Run]",
        f"seed-set = {deployment.scenario.seed}",
        "output-scalar-file = run.sca",
        "output-vector-file = run.vec",
        "cmdenv-status-frequency = 0.5s",
        "cmdenv-performance-display = false",
        "*.observer.printProgress = true",
        "*.bridge.printWaiting = true",
        f"*.bridge.timeout = {timeout_s}s",
        *(f"*.{name} = {value}" for name, value in to_ned(deployment).items()),
    ]
    if isinstance(deployment.ground, Outlined | Targets):
        (folder / "ground.pb").write_bytes(encode_ground(deployment.ground).SerializeToString())
        lines.append('*.groundFile = absFilePath("ground.pb")')
    if deployment.saved_plan is not None:
        rows = (" ".join(map(str, active)) + "\n" for active in deployment.saved_plan)
        (folder / "plan.txt").write_text("".join(rows))
        lines.append('*.planFile = absFilePath("plan.txt")')
    if deployment.measured is not None:
        np.savetxt(folder / "links.txt", np.column_stack(deployment.measured), "%d %d %.17g")
        lines.append('*.linksFile = absFilePath("links.txt")')
    if deployment.scenario.deployment or deployment.site.outline or deployment.site.sink:
        table = np.column_stack([deployment.positions, deployment.energy_j, deployment.ranges_m])
        header = "x,y,energy,range"
        np.savetxt(folder / "nodes.csv", table, "%.17g", ",", header=header, comments="")
        lines.append('*.deploymentFile = absFilePath("nodes.csv")')
    return "\n" + "\n".join(lines) + "\n"


def _output_lines(process: subprocess.Popen[bytes], silence_s: float) -> Iterator[str]:
    assert process.stdout is not None
    rest = b""
    with selectors.DefaultSelector() as selector:
        selector.register(process.stdout, selectors.EVENT_READ)
        while becomes_ready(selector, silence_s):
            chunk = os.read(process.stdout.fileno(), 1 << 16)
            *lines, rest = (rest + (chunk or b"\n")).split(b"\n")
            yield from (line.decode(errors="replace").rstrip() for line in lines)
            if not chunk:
                return
    raise TimeoutError
