"""What packaging/provide.sh does on a machine without Rust, and how it names a build."""

import hashlib
import platform
import shutil
from functools import partial
from http.server import SimpleHTTPRequestHandler

from support import VERSION, run, serve


def write_program(path, script):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)


def test_an_old_rust_is_passed_over_for_a_private_one(source, binary, tmp_path):
    """rustup is a stand-in, and so is the cargo that it installs."""
    write_program(tmp_path / "old/cargo", "echo 'cargo 1.70.0'")
    write_program(
        tmp_path / "new/cargo",
        f'for root; do :; done; mkdir -p "$root/bin"; cp {binary} "$root/bin"',
    )
    rustup = tmp_path / f"dist/{platform.machine()}-unknown-linux-gnu/rustup-init"
    write_program(
        rustup, f'mkdir "$CARGO_HOME"; cp -r {tmp_path}/new "$CARGO_HOME/bin"'
    )
    checksum = hashlib.sha256(rustup.read_bytes()).hexdigest()
    rustup.with_suffix(".sha256").write_text(f"{checksum} *./rustup-init\n")

    with serve(partial(SimpleHTTPRequestHandler, directory=tmp_path)) as address:
        env = {"PATH": f"{tmp_path}/old:/usr/bin:/bin", "RUSTUP_UPDATE_ROOT": address}
        built = source.run("packaging/provide.sh", "binary", tmp_path / "kept", env=env)
    assert run(built.strip(), "--version").startswith(f"blackhunk {VERSION} ")


def test_a_kept_build_is_used_and_older_ones_go(source, binary, tmp_path):
    key = source.run("packaging/provide.sh", "key").strip()
    shutil.copytree(binary.parent, tmp_path / key / "bin")
    (tmp_path / f"{key[:-1]}x").mkdir()
    found = source.run("packaging/provide.sh", "binary", tmp_path)
    assert found == f"{tmp_path / key}/bin/blackhunk\n"
    assert [folder.name for folder in tmp_path.iterdir()] == [key]


def test_the_cache_key_follows_the_source_and_not_its_place(source, tmp_path):
    copy = shutil.copytree(source.root, tmp_path / "copy")
    key = source.run("packaging/provide.sh", "key")
    assert run(copy / "packaging/provide.sh", "key") == key
    with (copy / "src/main.rs").open("a") as main:
        main.write("// changed\n")
    assert run(copy / "packaging/provide.sh", "key") != key


def test_a_swapped_release_is_refused_whatever_its_server_says(at_the_tag, releases):
    address, served = releases
    served.write_bytes(served.read_bytes() + b"\0")
    checksum = hashlib.sha256(served.read_bytes()).hexdigest()
    served.with_name(f"{served.name}.sha256").write_text(checksum)
    command = ("packaging/provide.sh", "binary", "kept")
    env = {"BLACKHUNK_RELEASES_URL": address}
    output = run(*command, cwd=at_the_tag, env=env, exits=2)
    assert "does not match its checksum" in output


def test_a_release_that_cannot_be_had_is_built(at_the_tag, binary):
    key = ("packaging/provide.sh", "key")
    assert run(*key, cwd=at_the_tag) == ""
    built = run(*key, cwd=at_the_tag, env={"BLACKHUNK_FROM_SOURCE": 1}).strip()
    shutil.copytree(binary.parent, at_the_tag / built / "bin")
    output = run("packaging/provide.sh", "binary", ".", cwd=at_the_tag)
    assert "cannot download" in output and output.endswith(f"{built}/bin/blackhunk\n")


def test_windows_gets_the_exe(source, releases, tmp_path):
    """`uname` is a stand-in for that of Git for Windows."""
    write_program(
        tmp_path / "bin/uname",
        '[ "$1" = -m ] && echo x86_64 || echo MINGW64_NT-10.0-26100',
    )
    address, served = releases
    for ending in ("", ".sha256"):
        name = f"blackhunk-x86_64-pc-windows-msvc.exe{ending}"
        served.with_name(served.name + ending).rename(served.with_name(name))
    env = {"BLACKHUNK_RELEASES_URL": address, "BLACKHUNK_VERSION": VERSION}
    env["PATH"] = f"{tmp_path}/bin:/usr/bin:/bin"
    found = source.run("packaging/provide.sh", "binary", tmp_path, env=env)
    assert found.endswith("-pc-windows-msvc/blackhunk.exe\n")
