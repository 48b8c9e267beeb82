#!/bin/sh
# Stops the recorder on removal. During an upgrade it runs on, until postinst restarts it.
set -e
if [ "$1" = remove ] && [ -z "$DPKG_ROOT" ] && [ -d /run/systemd/system ]; then
    deb-systemd-invoke stop vrftop.service || true
fi
