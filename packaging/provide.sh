#!/usr/bin/env bash
# Finds, downloads or builds blackhunk for a CI job.
#
#   provide.sh binary FOLDER   Prints the path of a binary. What it makes is kept in FOLDER.
#   provide.sh key             Prints a cache key for FOLDER if that takes a build, else nothing.
#
# The first of these serves: a blackhunk of the right version on PATH, the release that
# BLACKHUNK_VERSION names, the release that checksums.txt lists for this source, a build.
# BLACKHUNK_RELEASES_URL names a mirror of the releases, and BLACKHUNK_FROM_SOURCE skips the third.
set -euo pipefail

source_folder=$(cd "$(dirname "$0")/.." && pwd)
release=${BLACKHUNK_VERSION:-}
release=${release#v}
case $(uname -s) in
MINGW* | MSYS* | CYGWIN*) system=pc-windows-msvc exe=.exe ;;
Darwin) system=apple-darwin exe= ;;
*) system=unknown-$(uname -s | tr '[:upper:]' '[:lower:]')-musl exe= ;;
esac
target=$(uname -m | sed 's/^arm64$/aarch64/')-$system
asset=blackhunk-$target$exe

fail() {
    echo "error: $1" >&2
    exit 2
}

manifest() {
    sed -n "s/^$1 = \"\(.*\)\".*/\1/p" "$source_folder/Cargo.toml" | head -n 1
}

sha256() {
    if command -v sha256sum >/dev/null; then sha256sum; else shasum -a 256; fi | cut -d ' ' -f 1
}

is_wanted() {
    [[ $("$1" --version 2>/dev/null) == "blackhunk ${release:-$(manifest version)} "* ]]
}

download() {
    if command -v curl >/dev/null; then
        curl --fail --silent --show-error --location --retry 3 --output "$2" "$1"
    elif command -v wget >/dev/null; then
        wget -q -O "$2" "$1"
    else
        echo "neither curl nor wget is installed" >&2
        return 1
    fi
}

# keep_download URL FILE CHECKSUM
keep_download() {
    [[ $(sha256 <"$scratch/download") == "$3" ]] || fail "$1 does not match its checksum"
    chmod +x "$scratch/download"
    mkdir -p "$(dirname "$2")"
    mv -f "$scratch/download" "$2"
}

# Downloads the program at URL to FILE, if it matches the checksum at URL.sha256.
download_program() {
    local url=$1 file=$2
    download "$url" "$scratch/download" || fail "cannot download $url"
    download "$url.sha256" "$scratch/checksum" || fail "cannot download $url.sha256"
    keep_download "$url" "$file" "$(cut -d ' ' -f 1 "$scratch/checksum")"
}

# As in checksums.py.
source_digest() (
    cd "$source_folder"
    find Cargo.toml Cargo.lock ci-templates src -type f | LC_ALL=C sort |
        while IFS= read -r file; do
            echo "$file" && cat "$file"
        done | sha256
)

listed_checksum() {
    sed -n "s/  $1\$//p" "$source_folder/packaging/checksums.txt"
}

has_own_release() {
    [[ -z ${BLACKHUNK_FROM_SOURCE:-} && -f $source_folder/packaging/checksums.txt ]] &&
        [[ -n $(listed_checksum "$asset") && $(listed_checksum source) == "$(source_digest)" ]]
}

# A build depends on the source, and on the C library of the image that made it.
build_key() {
    local digest
    digest=$({ source_digest && { getconf GNU_LIBC_VERSION 2>/dev/null || true; }; } | sha256)
    echo "blackhunk-${target%-musl}-${digest:0:24}"
}

has_recent_cargo() {
    local found needed
    found=$(cargo --version 2>/dev/null | cut -d . -f 2) || return 1
    needed=$(manifest rust-version | cut -d . -f 2)
    [[ $found -ge $needed ]]
}

# Into the scratch folder, so that the job's own toolchain stays as it is.
install_rust() {
    local host=$target server=${RUSTUP_UPDATE_ROOT:-https://static.rust-lang.org/rustup}
    if getconf GNU_LIBC_VERSION >/dev/null 2>&1; then
        host=${target%-musl}-gnu
    fi
    download_program "$server/dist/$host/rustup-init$exe" "$scratch/rustup-init$exe"
    unset RUSTUP_TOOLCHAIN
    export RUSTUP_HOME=$scratch/rustup CARGO_HOME=$scratch/cargo PATH=$scratch/cargo/bin:$PATH
    "$scratch/rustup-init$exe" -y --no-modify-path --profile minimal \
        --default-toolchain "$(manifest rust-version)"
}

build() (
    # Here, no rust-toolchain.toml or .cargo of the repository under test has a say.
    cd "$source_folder"
    [[ -n $exe ]] || command -v "${CC:-cc}" >/dev/null ||
        fail "building blackhunk needs a C compiler; install one, or name a release's version"
    has_recent_cargo || install_rust
    cargo install --locked --force --no-track --path . --root "$1"
)

provide() {
    local folder binary key url checksum="" version=${release:-$(manifest version)}
    mkdir -p "$1"
    folder=$(cd "$1" && pwd)
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    url=${BLACKHUNK_RELEASES_URL:-$(manifest repository)/releases/download}/v$version/$asset
    binary=$folder/v$version-$target/blackhunk$exe
    if [[ -z $release ]] && has_own_release; then
        checksum=$(listed_checksum "$asset")
    fi
    if [[ -n $release ]]; then
        is_wanted "$binary" || download_program "$url" "$binary"
    elif [[ -n $checksum ]] && is_wanted "$binary"; then
        : # An earlier job has downloaded it.
    elif [[ -n $checksum ]] && download "$url" "$scratch/download"; then
        keep_download "$url" "$binary" "$checksum"
    else
        [[ -z $checksum ]] || echo "note: cannot download $url, so blackhunk is built" >&2
        key=$(build_key)
        binary=$folder/$key/bin/blackhunk$exe
        is_wanted "$binary" || build "$folder/$key" >&2
        # A cache that follows a branch would otherwise grow with each of its commits.
        find "$folder" -maxdepth 1 -type d -name "${key%-*}-*" ! -name "$key" -exec rm -r {} +
    fi
    is_wanted "$binary" || fail "$binary does not run here, or is not the version asked for"
    echo "$binary"
}

[[ $release =~ ^([0-9]+\.[0-9]+\.[0-9]+(-[0-9A-Za-z.]+)?)?$ ]] ||
    fail "the version must be that of a release, such as 1.2.3"

case ${1:-} in
key) is_wanted blackhunk || [[ -n $release ]] || has_own_release || build_key ;;
binary) if is_wanted blackhunk; then command -v blackhunk; else provide "$2"; fi ;;
*) fail "usage: provide.sh key | provide.sh binary FOLDER" ;;
esac
