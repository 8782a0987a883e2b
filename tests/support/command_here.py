"""Run the command in this process, for tests that are not about the process."""

import io
import json
import os
import subprocess
import sys
import warnings
from contextlib import chdir, nullcontext, redirect_stderr, redirect_stdout
from unittest import mock

import pytest

from peco_bridge.cli import main
from support.commands import succeeded
from support.shared_service import shared_endpoint, starting_few_processes


def cli_here(*arguments, cwd=".", env=None):
    """Gives what `cli` would. A new environment needs new processes, so then none is shared."""
    if env is None:
        shared_endpoint()  # before the folder changes
    command, out, err = ["peco-bridge", *map(str, arguments)], io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", command),
        mock.patch.object(main.native, "ENDING_SIGNALS", ()),
        mock.patch.object(main, "before_compiling"),
        mock.patch.object(warnings, "formatwarning"),
        mock.patch.dict(os.environ, env or {}),
        warnings.catch_warnings(action="always", category=UserWarning),
        starting_few_processes() if env is None else nullcontext(),
        chdir(cwd),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        warnings.showwarning = lambda *parts: err.write(warnings.formatwarning(*parts[:4]))
        with pytest.raises(SystemExit) as ending:
            main.main()
    return subprocess.CompletedProcess(command, ending.value.code, out.getvalue(), err.getvalue())


def json_here(*arguments, **options):
    return json.loads(succeeded(cli_here(*arguments, "--json", **options)))
