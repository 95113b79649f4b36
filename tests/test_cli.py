"""What every command shares: how errors, warnings and Ctrl-C reach the user."""

import subprocess
import sys

import pytest

from windlib import InputError, cli
from windlib.errors import assume


def command_that(monkeypatch, act):
    monkeypatch.setattr(cli, "resolve_name", lambda name: act)


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (InputError("two\nlines"), 2, "windlib: error: two lines"),
        (FileNotFoundError(2, "No such file", "wind.csv"), 2, "windlib: error: wind.csv: No such file"),
        (KeyboardInterrupt(), 130, "windlib: interrupted"),
    ],
)
def test_a_failure_is_one_line(monkeypatch, capsys, error, status, message):
    def fail(_):
        raise error

    command_that(monkeypatch, fail)
    assert cli.main(["verify"]) == status
    assert capsys.readouterr().err.strip() == message


def test_an_assumption_is_one_line_on_standard_error(monkeypatch, capsys):
    command_that(monkeypatch, lambda _: assume("the missing 0.2 counts as calm"))
    assert cli.main(["verify"]) == 0
    assert capsys.readouterr() == ("", "windlib: warning: the missing 0.2 counts as calm\n")


def test_help_lists_the_commands_without_loading_the_heavy_packages():
    code = "import sys; from windlib.cli import main; main([]); print({'pandas', 'matplotlib'} & set(sys.modules))"
    output = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert all(name in output for name in ("inspect", "aep", "optimize", "reproduce", "verify", "set()"))
