"""checksums.txt: the source that a release was built from, and each file of that release.

The list is committed before the release is tagged. So whoever pins that tag or its commit
also pins the binaries, and never has to trust the server that holds them.

Run with the folder of a release's files, this prints the list.
"""

from __future__ import annotations

import hashlib
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# All that a build reads. provide.sh works out the same digest.
SOURCE = ("Cargo.toml", "Cargo.lock", "ci-templates", "src")


def of_this_source() -> dict[str, str]:
    """The checksum of each file of the release, if one was built from this very source."""
    try:
        lines = (ROOT / "packaging/checksums.txt").read_text().splitlines()
    except FileNotFoundError:
        return {}
    listed = {name: checksum for checksum, name in map(str.split, lines)}
    return listed if listed.pop("source") == source_digest() else {}


def source_digest() -> str:
    paths = [path for top in SOURCE for path in [ROOT / top, *(ROOT / top).rglob("*")]]
    names = [path.relative_to(ROOT).as_posix() for path in paths if path.is_file()]
    digest = hashlib.sha256()
    for name in sorted(names):
        digest.update(f"{name}\n".encode() + (ROOT / name).read_bytes())
    return digest.hexdigest()


if __name__ == "__main__":
    print(f"{source_digest()}  source")
    for file in sorted(Path(sys.argv[1]).glob("blackhunk-*.sha256")):
        print(file.read_text(), end="")
