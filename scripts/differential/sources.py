"""Reading the Python files of a folder or of a package on PyPI."""

import re
import subprocess
import sys
import zipfile
from pathlib import Path

from tools import WORK, Files

SUFFIXES = (".py", ".pyi")


def read(source: str) -> Files:
    path = Path(source)
    if path.is_file():
        return {flat(path.name): path.read_bytes()}
    if path.is_dir():
        found = (file for file in path.rglob("*") if file.suffix in SUFFIXES)
        return {
            flat(file.relative_to(path).as_posix()): file.read_bytes()
            for file in found
            if file.is_file()
        }
    with zipfile.ZipFile(wheel(source)) as archive:
        names = [name for name in archive.namelist() if name.endswith(SUFFIXES)]
        return {flat(name): archive.read(name) for name in names}


def flat(name: str) -> str:
    return re.sub(r"[/\s]", "--", name)


def wheel(requirement: str) -> Path:
    """Wheels only, since fetching a source archive would run its code."""
    folder = WORK / "wheels" / re.sub(r"[^\w.=-]", "_", requirement)
    if not any(folder.glob("*.whl")):
        pip = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps"]
        options = ["--disable-pip-version-check", "--only-binary=:all:"]
        if subprocess.call([*pip, *options, "-d", folder, requirement]):
            sys.exit(f"{requirement} is no folder, no file and no wheel on PyPI")
    return next(folder.glob("*.whl"))
