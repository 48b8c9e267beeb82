#!/bin/sh
# Builds a .deb from the files installed in FOLDER/debian/vrftop, and puts it beside FOLDER.
# Usage: deb.sh FOLDER VERSION CC
set -eu
scripts=$(cd "$(dirname "$0")" && pwd)
cd "$1"
version=$2
root=debian/vrftop

# The package's architecture is the compiler's target.
# shellcheck disable=SC2086 # CC may have arguments
machine=$($3 -dumpmachine)
DEB_HOST_ARCH=$(dpkg-architecture -t"$machine" -qDEB_HOST_ARCH 2>/dev/null)
export DEB_HOST_ARCH
"$(command -v "$machine-strip" || echo strip)" --strip-unneeded $root/usr/bin/vrftop
gzip -9n $root/usr/share/man/man*/*

printf 'Source: vrftop\n\nPackage: vrftop\nArchitecture: any\n' >debian/control
mkdir -p $root/DEBIAN $root/etc/vrftop
for script in postinst prerm postrm; do
    install -m755 "$scripts/deb-$script.sh" $root/DEBIAN/$script
done
depends=$(dpkg-shlibdeps -O $root/usr/bin/vrftop | sed 's/^shlibs:Depends=//')
cat >$root/DEBIAN/control <<END
Package: vrftop
Version: $version
Architecture: $DEB_HOST_ARCH
Maintainer: ${DEB_MAINTAINER:-vrftop maintainers}
Installed-Size: $(du -sk $root/usr | cut -f1)
Depends: $depends, passwd
Section: utils
Priority: optional
Description: htop for a building's air conditioning
 A terminal console, health check and recorder for Gree and Aermec VRF gateways
 and LY516A chillers, over Modbus RTU, Modbus TCP and BACnet/IP.
END
chmod -R u+rwX,go=rX $root
dpkg-deb --root-owner-group --build $root ..
