#!/bin/sh
# Puts promtool in a folder unless it is on PATH. Usage: promtool.sh FOLDER
# The package is only unpacked, because installing it would start a Prometheus server.
set -eu
if command -v promtool >/dev/null || [ -x "$1/promtool" ]; then
    exit 0
fi
mkdir -p "$1"
cd "$1"
echo "Fetching promtool with apt"
apt-get download -qq promtool 2>/dev/null || apt-get download -qq prometheus || {
    echo "Cannot fetch promtool; run apt-get update, or put it on PATH." >&2
    exit 1
}
dpkg-deb --fsys-tarfile ./prom*.deb | tar -x --strip-components=3 ./usr/bin/promtool
rm ./prom*.deb
