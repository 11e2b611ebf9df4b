"""The kernel loader: calls, the cache, and the fallback to numba."""

import importlib.util
import logging
import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from motifdb.jit import kernel, machine_code

linked = pytest.mark.skipif(
    (sys.platform, os.uname().machine) not in machine_code.TESTED_PLATFORMS, reason="kernels run through numba here"
)


class Line(NamedTuple):
    slope: float
    offsets: np.ndarray


def weighted_sum(values, line, times, out) -> float:
    total = 0.0
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            total += line.slope * values[row, column] + line.offsets[row]
        out[row] = times * row
    return total


def positive(number) -> int:
    if number <= 0:
        raise ValueError("not positive")
    return number


def element(values, index) -> int:
    return values[index]


@pytest.fixture(autouse=True)
def cache_folder(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    caplog.set_level(logging.DEBUG, "motifdb.jit")
    return tmp_path / "cache" / "motifdb"


def python(script, *arguments, **environment):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)


def check_weighted_sum(values):
    line, out = Line(0.5, np.array([1, 20, 300], np.int16)), np.zeros(3, np.int32)
    assert kernel(weighted_sum)(values, line, 7, out) == 0.5 * values.sum() + 321 * values.shape[1]
    assert out.tolist() == [0, 7, 14]


@linked
def test_arrays_numbers_and_named_tuples_reach_the_machine_code(caplog, cache_folder):
    check_weighted_sum(np.arange(12, dtype=np.uint8).reshape(3, 4))
    assert "through numba" not in caplog.text and len(list(cache_folder.iterdir())) == 1


@linked
def test_a_damaged_cache_file_is_replaced(cache_folder):
    assert kernel(element)(np.arange(3), 2) == 2
    [path] = cache_folder.iterdir()
    whole = path.read_bytes()
    path.write_bytes(whole[:-100])
    assert kernel(element)(np.arange(3), 2) == 2
    assert path.read_bytes() != whole[:-100]


@linked
def test_a_strided_array_falls_back_to_numba(caplog):
    check_weighted_sum(np.arange(24.0).reshape(3, 8)[:, ::2])
    assert "not contiguous" in caplog.text


def test_an_untested_platform_falls_back_to_numba(monkeypatch, caplog):
    monkeypatch.setattr("platform.machine", lambda: "riscv64")
    check_weighted_sum(np.arange(12.0).reshape(3, 4))
    assert "not tested on this platform" in caplog.text


def test_a_kernel_that_can_raise_falls_back_and_raises():
    assert kernel(positive)(3) == 3
    with pytest.raises(ValueError, match="not positive"):
        kernel(positive)(-3)


def test_the_key_covers_numbas_version_and_settings(monkeypatch):
    keys = [machine_code.cache_key("a kernel")]
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    assert machine_code.cache_key("a kernel") == keys[0]
    for name, value in {"NUMBA_OPT": "1", "NUMBA_CPU_NAME": "generic", "NUMBA_BOUNDSCHECK": "1"}.items():
        monkeypatch.setenv(name, value)
        keys.append(machine_code.cache_key("a kernel"))
    real = machine_code._contents
    monkeypatch.setattr(machine_code, "_toolchain", machine_code._toolchain.__wrapped__)
    monkeypatch.setattr(machine_code, "_contents", lambda path: b"0.1" if path.name == "_version.py" else real(path))
    keys.append(machine_code.cache_key("a kernel"))
    assert len(set(keys)) == 5


@pytest.mark.parametrize("machine", [os.uname().machine, "riscv64"])
def test_a_change_in_a_called_kernel_or_a_constant_is_noticed(tmp_path, monkeypatch, machine):
    def imported(name, text):
        (tmp_path / f"{name}.py").write_text(f"from motifdb.jit import kernel\n{text}\n")
        spec = importlib.util.spec_from_file_location(name, tmp_path / f"{name}.py")
        monkeypatch.setitem(sys.modules, name, importlib.util.module_from_spec(spec))
        spec.loader.exec_module(sys.modules[name])

    def result(operation, constant):
        imported("inner", f"K = {constant}\n@kernel\ndef apply(x, y): return x {operation} y")
        imported("outer", "import inner\n@kernel\ndef run(x) -> int: return inner.apply(x, inner.K)")
        os.utime(tmp_path / "outer.py", (0, 0))
        return sys.modules["outer"].run(10)

    monkeypatch.setattr("platform.machine", lambda: machine)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    assert [result("+", 2), result("*", 2), result("*", 3)] == [12, 20, 30]


TAIL = "import numpy as np; from motifdb.dna.tails import log_poisson_tail as tail; "
TAIL += "print(round(tail(np.array([1]), np.array([2.0]))[0], 6))"


@pytest.mark.parametrize("setting", [{}, {"NUMBA_BOUNDSCHECK": "1"}], ids=["linked", "through numba"])
@pytest.mark.slow
def test_kernels_are_compiled_even_with_the_jit_disabled(setting):
    script = f"{TAIL}; from motifdb.dna.suffixes import SuffixIndex; from motifdb.dna.alphabet import encode; "
    script += "print(SuffixIndex(encode('TTGTT')).count(np.array([[8, 8]], np.uint8))[0])"
    done = python(script, NUMBA_DISABLE_JIT="1", **setting)
    assert (done.stdout.split(), done.stderr) == (["-0.145413", "2"], "")
