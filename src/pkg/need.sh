#!/bin/sh
# Installs the missing Debian packages for each purpose (build, test, lint, ...).
# Usage: need.sh PURPOSE...
set -eu

packages_for() {
    case $1 in
    build) echo gcc libc6-dev pkg-config libncurses-dev libmodbus-dev libconfig-dev libjansson-dev libcsv-dev \
        libsqlite3-dev zlib1g-dev ;;
    test) echo libcmocka-dev python3-pytest python3-pytest-xdist python3-pyte python3-pymodbus \
        python3-serial python3-serial-asyncio mbpoll ;;
    lint) echo clang-format clang-tidy flake8 shellcheck mandoc ;;
    interop)
        echo tshark chromium poppler-utils fonts-dejavu-core
        command -v npm >/dev/null || echo nodejs npm
        ;;
    bench) echo htop ;;
    fuzz) echo clang libclang-rt-dev ;;
    deb) echo dpkg-dev binutils ;;
    *) echo "need.sh: unknown purpose '$1'" >&2 && exit 2 ;;
    esac
}

wanted=
for purpose; do
    wanted="$wanted $(packages_for "$purpose" | tr '\n' ' ')"
done

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This needs your system's equivalents of these Debian packages:$wanted"
    exit 0
fi

set --
for package in $wanted; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
        set -- "$@" "$package"
done
[ $# -gt 0 ] || exit 0

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

if [ "$(id -u)" -ne 0 ] && ! command -v sudo >/dev/null; then
    echo "Packages are missing, and there is no sudo. As root, run: apt-get install $*" >&2
    exit 1
fi
echo "Installing with apt: $*"
as_root apt-get update -qq || echo "The package lists could not all be updated; trying anyway."
as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
