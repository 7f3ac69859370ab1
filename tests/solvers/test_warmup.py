import shutil
import subprocess
import sys

import pytest

from mmirp_core.solvers import kernel_cache, warmup
from tests.support import ROOT


def test_a_change_to_any_kernel_file_gives_a_new_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("MMIRP_CACHE", str(tmp_path))
    monkeypatch.setattr(kernel_cache, "KERNEL_SOURCES", tmp_path)
    folder_now = kernel_cache.cache_folder.__wrapped__
    (tmp_path / "moves.py").write_text("a = 1")
    first = folder_now()
    assert (first.parent, folder_now()) == (tmp_path, first)
    (tmp_path / "moves.py").write_text("a = 2")
    assert folder_now() != first


def test_with_no_place_for_a_cache_a_temporary_one_serves(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("MMIRP_CACHE", str(tmp_path / "file" / "below"))
    assert kernel_cache.cache_folder.__wrapped__().is_dir()


def test_a_new_copy_of_the_code_compiles_nothing_and_does_not_import_elkai(tmp_path):
    assert warmup.load_kernels()
    shutil.copytree(ROOT / "mmirp_core", tmp_path / "mmirp_core", copy_function=shutil.copy)
    script = """
import sys, mmirp_core
mmirp_core.solve(mmirp_core.generate(3), "hybrid", generations=1)
from mmirp_core.solvers.hybrid.kernels.entries import run
print(len(run.stats.cache_hits), len(run.stats.cache_misses), "elkai" in sys.modules)
assert "numba.np.linalg" not in sys.modules, "the compiler was set up"
print(mmirp_core.__file__)
"""
    ran = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert ran.stdout.split() == ["1", "0", "False", str(tmp_path / "mmirp_core" / "__init__.py")]


@pytest.mark.parametrize("name", ["*.nbc", "*.nbi", "compiled"])
@pytest.mark.parametrize(
    "harm", [lambda old: old[: len(old) // 2], lambda old: b"", lambda old: bytes(len(old))]
)
def test_a_damaged_cache_is_emptied_before_compiling_again(tmp_path, monkeypatch, name, harm):
    assert warmup.load_kernels()
    copy, found = shutil.copytree(kernel_cache.cache_folder(), tmp_path / "cache"), []
    monkeypatch.setattr(warmup, "cache_folder", lambda: copy)
    # A real compilation takes a minute.
    monkeypatch.setattr(warmup, "_call_every_kernel", lambda: found.append([*copy.glob("*.nb?")]))
    assert warmup.is_compiled()
    file = next(copy.glob(name))
    file.write_bytes(harm(file.read_bytes()))
    assert not warmup.is_compiled()
    warmup.compile_kernels()
    assert found == [[]]
