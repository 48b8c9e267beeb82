#!/bin/sh
# Creates the recorder's user. The service is neither enabled nor started, because it sends on a
# bus; an upgrade restarts it only if it is running.
set -e
[ "$1" = configure ] || exit 0

if command -v systemd-sysusers >/dev/null; then
    systemd-sysusers ${DPKG_ROOT:+--root="$DPKG_ROOT"} vrftop.conf
elif ! grep -q '^vrftop:' "$DPKG_ROOT/etc/passwd"; then
    useradd ${DPKG_ROOT:+--prefix "$DPKG_ROOT"} --system --gid dialout --comment 'vrftop recorder' \
        --home-dir /var/lib/vrftop --no-create-home --shell /usr/sbin/nologin vrftop
fi

if [ -z "$DPKG_ROOT" ] && [ -d /run/systemd/system ]; then
    systemctl daemon-reload || true
    if [ -n "$2" ]; then
        deb-systemd-invoke try-restart vrftop.service || true
    fi
fi
