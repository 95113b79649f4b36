"""The kernels' cache on other people's machines."""

import os
import subprocess
import sys

from numba.extending import is_jitted

from windlib import kernel_cache
from windlib.model.wake import base

PROGRAM = "from windlib.compiled import kernel\n@kernel\ndef twice(x):\n    return 2 * x\nprint(twice(21))\n"


def test_compiling_is_announced_once_and_again_when_the_cache_is_damaged(tmp_path):
    def compiles():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        result = subprocess.run(
            [sys.executable, tmp_path / "twice.py"], env=environment, capture_output=True, text=True
        )
        assert result.stdout == "42\n", result.stderr
        return "compiling kernels" in result.stderr

    (tmp_path / "twice.py").write_text(PROGRAM)
    assert [compiles(), compiles()] == [True, False]
    for suffix in ("nbi", "nbc"):
        next(tmp_path.rglob(f"*twice*.{suffix}")).write_bytes(b"")
        assert compiles()
    assert not compiles()


def test_a_user_without_a_home_folder_has_a_cache(monkeypatch, tmp_path):
    def nobody(uid):
        raise KeyError(uid)

    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("pwd.getpwuid", nobody)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert kernel_cache._root.__wrapped__() == tmp_path


def test_no_kernel_that_holds_a_wake_models_code_is_cached_without_regard_to_it():
    """The models import `base`, so its cache cannot depend on theirs."""
    overridable = {name for name, value in vars(base).items() if hasattr(value, "__wrapped__") and not is_jitted(value)}
    called = {name for value in vars(base).values() if is_jitted(value) for name in value.py_func.__code__.co_names}
    assert "footprint" in overridable and not overridable & called


def test_objectives_that_different_processes_compiled_can_share_a_third(tmp_path):
    """Numba tells functions of one name apart by a counter, which each process starts afresh."""
    program = """import sys, numba, windlib
level = numba.njit(lambda x, height: 1.0 * height)
for height in map(eval, sys.argv[1:]):
    print(windlib.minimize(level, [(0, 1)], "random", 5, 1, args=(height,)).fun)"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    for heights in (["True"], ["2"], ["3.5"], ["2", "3.5", "2"]):  # the first compiles what all share
        printed = subprocess.check_output([sys.executable, "-c", program, *heights], env=environment, text=True)
    assert printed.split() == ["2.0", "3.5", "2.0"]
