#!/bin/sh
# Even a purge keeps /var/lib/vrftop and the user that owns it: the history and the journal are
# records of the building, and cannot be made again.
set -e
if [ "$1" = purge ]; then
    rm -f "$DPKG_ROOT/etc/systemd/system/multi-user.target.wants/vrftop.service"
fi
if [ "$1" != upgrade ] && [ -z "$DPKG_ROOT" ] && [ -d /run/systemd/system ]; then
    systemctl daemon-reload || true
fi
