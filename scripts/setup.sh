#!/usr/bin/env bash
# Installs what is missing on Debian and Ubuntu, and names it elsewhere.
#
#   scripts/setup.sh [build | test | lint | python | cluster]
#
# It runs before any compiling, because a missing libclang shows only after all of HiGHS is built.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin

purpose=${1:-build}
rust_version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)

has() { command -v "$1" >/dev/null; }

is_recent() { [[ $(printf '%s\n' "$rust_version" "$1" | sort -V | head -n 1) == "$rust_version" ]]; }

has_rust() { has cargo && is_recent "$(rustc --version 2>/dev/null | cut -d ' ' -f 2)"; }

has_libclang() {
    local folder
    for folder in "${LIBCLANG_PATH:-/usr/lib}" /usr/lib{,64} /usr/lib/*-linux-gnu /usr/lib/llvm*/lib \
        /usr/local/lib /Library/Developer/CommandLineTools/usr/lib; do
        if compgen -G "$folder/libclang.*" >/dev/null || compgen -G "$folder/libclang-[0-9]*.so*" >/dev/null; then
            return 0
        fi
    done
    return 1
}

# The tests of the report look for the same ones. Ubuntu's chromium-browser may be only a notice.
has_browser() {
    local name
    for name in chromium chromium-browser google-chrome /snap/bin/chromium; do
        "$name" --version >/dev/null 2>&1 && return 0
    done
    return 1
}

missing_packages() {
    has c++ || echo g++
    has make || echo make
    has cmake || echo cmake
    has pkg-config || echo pkg-config
    has_libclang || echo libclang-dev
    pkg-config --exists cbc 2>/dev/null || echo coinor-libcbc-dev
    if [[ $purpose == test ]]; then
        has cbc || echo coinor-cbc
    elif [[ $purpose == python ]]; then
        python3 -c 'import ensurepip' 2>/dev/null || echo python3-venv
    elif [[ $purpose == cluster ]]; then
        has parallel || echo parallel
        has ip || [[ -x /usr/sbin/ip ]] || echo iproute2
        [[ -x /usr/sbin/slurmctld && -x /usr/sbin/slurmd ]] || echo slurm-wlm
        [[ -x /usr/sbin/munged ]] || echo munge
    fi
}

give_up() {
    printf '%s\n' "$@" >&2
    exit 1
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    else
        has sudo || give_up "Ask an administrator to install: ${wanted[*]}"
        sudo "$@"
    fi
}

apt_get() { as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 "$@"; }

install() {
    wanted=("$@")
    has apt-get || give_up "These are missing, by their Debian names: $*" \
        "  Fedora: dnf install gcc-c++ make cmake pkgconf clang-devel coin-or-Cbc-devel" \
        "  macOS:  xcode-select --install; brew install cmake pkgconf cbc"
    echo "Installing $*" >&2
    apt_get update
    apt_get install --yes --no-install-recommends "$@"
}

candidate() { apt-cache policy "$1" | sed -n 's/^ *Candidate: \([0-9][0-9.]*\).*/\1/p'; }

install_rust() {
    wanted=("Rust $rust_version or later")
    if ! has rustup && has apt-get; then
        apt_get update
        # Debian keeps a current compiler, under this name, for building its web browsers.
        if is_recent "$(LC_ALL=C candidate rustc-web)"; then
            install ca-certificates rustc-web cargo-web rustfmt-web rust-web-clippy
            return
        elif [[ -n $(LC_ALL=C candidate rustup) ]]; then
            install ca-certificates rustup
        fi
    fi
    if has rustup; then
        rustup toolchain install stable --no-self-update
        # A default that the user chose stays as it is.
        rustup default >/dev/null 2>&1 || rustup default stable
    fi
}

install_browser() {
    wanted=(chromium)
    if has apt-get; then
        apt_get update
        # Ubuntu has Chromium only as a snap.
        if [[ -n $(LC_ALL=C candidate chromium) ]]; then
            install chromium fonts-dejavu-core
        elif has snap; then
            as_root snap install chromium || true
        fi
    fi
    has_browser || give_up "The tests of the report need Chromium or Chrome: install one, or set CHROMIUM to its path."
}

# shellcheck disable=SC2207  # Package names hold no spaces, and macOS's bash has no mapfile.
packages=($(missing_packages))
if ((${#packages[@]} > 0)); then
    install "${packages[@]}"
fi

if [[ $purpose == python ]] && ! python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
    give_up "Python 3.11 or later is needed, as python3 on the PATH."
fi

if [[ $purpose == test && -z ${CHROMIUM:-} ]]; then
    has_browser || install_browser
fi

has_rust || install_rust
hash -r
has_rust || give_up "Rust $rust_version or later is needed: install rustup (rustup.rs), then run 'rustup default stable'."

if [[ $purpose == lint ]] && ! { cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1; then
    has rustup || give_up "Install rustfmt and clippy for this Rust."
    rustup component add rustfmt clippy
fi
