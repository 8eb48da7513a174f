"""The cache of compiled code never runs stale code, and never stands in the way."""

import os
import subprocess
import sys

import pytest

from samples import ROOT

CALLEE = "from qcjit import compiled\n@compiled\ndef callee():\n    return {}\n"
CALLER = """from qcjit import compiled
from qcdecoder import callee
@compiled
def caller():
    return callee()
"""
# The two packages are stand-ins, and only the compiler's own comes from the checkout.
PROGRAM = f"""import sys
sys.path[:0] = [".", {str(ROOT / "decoder")!r}]
from qcsearch import caller
print(caller(), len(caller.stats.cache_hits))
"""


def python(code, folder, **settings):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, "-B", "-c", code]
    run = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, **settings
    )
    assert run.returncode == 0, run.stderr
    return run.stdout.split()


@pytest.fixture
def packages(tmp_path):
    (tmp_path / "qcdecoder.py").write_text(CALLEE.format(1))
    (tmp_path / "qcsearch.py").write_text(CALLER)
    return tmp_path


def test_an_edit_to_a_decoder_kernel_reaches_its_cached_callers(packages):
    assert python(PROGRAM, packages) == ["1", "0"]
    assert python(PROGRAM, packages) == ["1", "1"]
    (packages / "qcdecoder.py").write_text(CALLEE.format(2))
    assert python(PROGRAM, packages) == ["2", "0"]


def test_damaged_files_are_compiled_again(packages):
    python(PROGRAM, packages)
    # The zeroes lie within the machine code, so the file still unpickles.
    for damage in (lambda data: data[:900], lambda data: data[:900] + bytes(512) + data[1412:]):
        files = list(packages.rglob("*.nbc"))
        assert files
        for file in files:
            file.write_bytes(damage(file.read_bytes()))
        assert python(PROGRAM, packages) == ["1", "0"]
    assert python(PROGRAM, packages) == ["1", "1"]


def test_a_cache_that_cannot_grow_is_no_fault(packages):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
    assert python(limit + PROGRAM, packages) == ["1", "0"]


def test_the_host_programs_numba_settings_are_left_alone():
    code = (
        "import numba, qcsearch; from numba.core import caching, dispatcher\n"
        "before = numba.config.CACHE_DIR; qcsearch.load_seed('pto-3-1-3').matrix\n"
        "assert numba.config.CACHE_DIR == before\n"
        "assert dispatcher.FunctionCache is caching.FunctionCache"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_new_process_can_tell_that_a_kernel_is_cached(packages):
    asking = PROGRAM.replace(
        "caller(), len(", "__import__('qcjit').is_cached(caller), caller(), len("
    )
    assert [python(asking, packages)[0] for _ in range(2)] == ["False", "True"]
