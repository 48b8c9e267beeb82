#!/bin/sh
# Writes the C table of compiled-in files (see assets.h). Usage: embed.sh FILE.cfg...
set -eu
echo '#include "base/assets.h"'
n=0
for file; do
    echo "static const unsigned char text${n}[] = {"
    od -An -v -tu1 "$file" | sed 's/[0-9][0-9]*/&,/g'
    echo '0};'
    n=$((n + 1))
done
echo 'const struct asset assets_shipped[] = {'
n=0
for file; do
    echo "{\"$(basename "$(dirname "$file")")\", \"$(basename "$file" .cfg)\", text$n},"
    n=$((n + 1))
done
echo '{0, 0, 0}};'
