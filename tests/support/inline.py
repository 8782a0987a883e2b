"""Run the command's `main` in this process, which saves the second that its imports take."""

import io
import os
import subprocess
import sys
import warnings
from contextlib import redirect_stderr, redirect_stdout
from unittest import mock

import pytest

from peco_bridge.cli import main


def inline(*arguments, env=None):
    """As `cli` does. What would be a traceback there is an exception here."""
    command, out, errors = ["peco-bridge", *map(str, arguments)], io.StringIO(), io.StringIO()
    with (
        mock.patch.dict(os.environ, env or {}),
        mock.patch.object(sys, "argv", command),
        # What `main` sets for a whole process must not stay for the other tests.
        mock.patch.object(warnings, "formatwarning"),
        mock.patch.multiple(main, signal=mock.DEFAULT, before_compiling=mock.DEFAULT),
        redirect_stdout(out),
        redirect_stderr(errors),
        pytest.raises(SystemExit) as ended,
    ):
        main.main()
    return subprocess.CompletedProcess(command, ended.value.code, out.getvalue(), errors.getvalue())
