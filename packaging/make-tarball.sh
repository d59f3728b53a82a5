#!/bin/sh
# make-tarball.sh FOLDER: writes vcas-$VERSION.tar.gz there. mk/install.mk runs it.
set -eu
name=vcas-${VERSION:?}

source_files() {
    if [ -e .git ]; then
        git ls-files -z
    else # an unpacked tarball: all that .gitignore would let in
        find . \( -path ./build -o -name __pycache__ -o -name '.*_cache' -o -name .hypothesis \
            -o \( -path './results/*' -o -path './plots/*' \) -not -path './*/reference*' \) -prune \
            -o -not -type d -not -name "$name.tar.gz" -printf '%P\0'
    fi
}

list=$(mktemp)
trap 'rm -f "$list"' EXIT
source_files >"$list"
mkdir -p "$1"
tar --null --files-from "$list" --transform "s,^,$name/,S" --owner 0 --group 0 --numeric-owner \
    -czf "$1/$name.tar.gz"
echo "$1/$name.tar.gz"
