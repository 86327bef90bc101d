"""The real command line, called in this process: a hundred times quicker than starting Python."""

import io
from contextlib import chdir, redirect_stderr, redirect_stdout
from subprocess import CompletedProcess
from unittest.mock import patch

import pytest

from wayra.cli.main import main


def call_wayra(*words, cwd=".", expect=0):
    """Like `run_wayra`, for commands that end by themselves and set no signal handler."""
    argv, out, err = ["wayra", *map(str, words)], io.StringIO(), io.StringIO()
    with (
        patch("sys.argv", argv),
        chdir(cwd),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as end,
    ):
        main()
    assert end.value.code == expect, err.getvalue()
    return CompletedProcess(argv, expect, out.getvalue(), err.getvalue())
