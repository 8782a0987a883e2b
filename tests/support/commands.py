"""Run the real command, and watch the processes that it starts."""

import json
import os
import subprocess
import time
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

from peco_bridge.service.process import child

PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


def execute(command, env=None, **options):
    options = PIPES | {"timeout": 400, "env": os.environ | (env or {})} | options
    return subprocess.run(list(map(str, command)), **options)


def cli(*arguments, **options):
    return execute(["peco-bridge", *arguments], **options)


def succeeded(done):
    assert done.returncode == 0, f"{done.stdout}\n{done.stderr}"
    return done.stdout


def cli_json(*arguments, **options):
    return json.loads(succeeded(cli(*arguments, "--json", **options)))


def assert_refused(done, *words):
    """Bad input: status 2, nothing on stdout, and one line that names the cause."""
    assert (done.returncode, done.stdout) == (2, ""), done.stderr
    assert len(done.stderr.splitlines()) == 1, done.stderr
    for word in words:
        assert word in done.stderr


def started(command, env=None, **options):
    return child(list(map(str, command)), env=os.environ | (env or {}), **PIPES | options)


@contextmanager
def serving(*arguments, env=None):
    """A `serve` process and its endpoint."""
    with started(["peco-bridge", "serve", *arguments], env, stderr=None) as process:
        yield process, process.stdout.readline().strip()


def eventually(condition, limit_s=60):
    deadline = time.monotonic() + limit_s
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still not so after {limit_s} s"
        time.sleep(0.02)
    return result


class Family:
    """All processes started with this environment, however deep and whoever has adopted them."""

    def __init__(self):
        self.env = {"PECO_TEST_FAMILY": uuid.uuid4().hex}

    def members(self, word=""):
        found = []
        for folder in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                ours = self.env["PECO_TEST_FAMILY"].encode() in (folder / "environ").read_bytes()
                if ours and word.encode() in (folder / "cmdline").read_bytes():
                    found.append(int(folder.name))
        return found
