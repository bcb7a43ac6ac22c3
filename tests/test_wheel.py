import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_a_wheel_checks_the_papers_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    (wheel,) = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    zipfile.ZipFile(wheel).extractall(site)
    assert (site / "symrel" / "py.typed").is_file()

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        options = {"cwd": tmp_path, "env": environment, "capture_output": True, "text": True, "check": True}
        return subprocess.run([sys.executable, *arguments], **options).stdout

    folders = python("-c", "import symrel; print(*symrel.papers().values(), sep='\\n')").splitlines()
    assert folders == [str(site / "symrel" / each.parent.relative_to(ROOT)) for each in claims_files()]
    assert "In all" in python("-m", "symrel", "papers")


def claims_files():
    return sorted(ROOT.glob("derivations/*/claims.toml"))
