"""An installed strongmatch has everything that the checkout has."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGES = ("services", "solver_core", "strongmatch", "workers")


def test_the_wheel_holds_every_file_of_the_packages_and_nothing_else(tmp_path):
    source = tmp_path / "source"
    for package in (*PACKAGES, "tests", "examples"):
        shutil.copytree(ROOT / package, source / package, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    files = (path for package in PACKAGES for path in (source / package).rglob("*") if path.is_file())
    wanted = {path.relative_to(source).as_posix() for path in files}

    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    done = subprocess.run([sys.executable, "-c", build], cwd=source, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == wanted
        [entry_points] = [name for name in wheel.namelist() if name.endswith("entry_points.txt")]
        assert b"strongmatch = strongmatch.launcher:main" in wheel.read(entry_points)
    assert any(name.endswith(".lua") for name in wanted)
    assert any(name.endswith(".js") for name in wanted)
