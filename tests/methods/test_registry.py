"""Pipeline jobs import all methods, which must therefore be quick to import."""

import subprocess
import sys

HEAVY = {"scipy.stats", "scipy.fft", "scipy.linalg", "pandas", "matplotlib"}


def test_the_registry_imports_no_heavy_package():
    code = "import sys, corrsens._methods.registry; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "corrsens._methods.surrogates.process" in modules
    assert not HEAVY.intersection(modules)
