"""Gives gr_deepspace its arguments as a user does. It starts a process only if a test needs one."""

import contextlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from gnuradio.deepspace.cli.main import run

PROGRAM = Path(sys.prefix) / "bin" / "gr_deepspace"


@contextlib.contextmanager
def _captured(number, redirect):
    """Outputs are written straight to the descriptor, so it is that which is redirected."""
    saved = os.dup(number)
    with tempfile.TemporaryFile() as file:
        os.dup2(file.fileno(), number)
        said = bytearray()
        try:
            with open(number, "w", encoding="utf-8", closefd=False) as text, redirect(text):
                yield said
        finally:
            os.dup2(saved, number)
            os.close(saved)
            file.seek(0)
            said += file.read()


def _call(arguments, cwd=None):
    before = Path.cwd()
    os.chdir(cwd or before)
    try:
        with (
            _captured(1, contextlib.redirect_stdout) as output,
            _captured(2, contextlib.redirect_stderr) as errors,
        ):
            status = run(arguments)
    finally:
        os.chdir(before)
    return subprocess.CompletedProcess(arguments, status, output, errors)


def gr_deepspace(*arguments, status=0, **options):
    """Any option of subprocess.run but `cwd` asks for a process."""
    arguments = [*map(str, arguments)]
    if options.keys() <= {"cwd"}:
        result = _call(arguments, **options)
    else:
        result = subprocess.run([PROGRAM, *arguments], capture_output=True, timeout=120, **options)
    result.stdout, result.stderr = result.stdout.decode(), result.stderr.decode()
    assert "Traceback" not in result.stderr, result.stderr
    assert result.returncode == status, result.stdout + result.stderr
    return result


def refusal(*arguments, **options):
    """What the command says as it gives up."""
    return gr_deepspace(*arguments, status=2, **options).stderr
