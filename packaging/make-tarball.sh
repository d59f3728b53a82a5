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

# The tarball has no .git, so its version.sh is one that knows the commit.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
source_files | grep -zvx scripts/version.sh >"$work/list"
mkdir "$work/scripts"
scripts/version.sh --frozen >"$work/scripts/version.sh"
chmod 755 "$work/scripts/version.sh"
mkdir -p "$1"
tar --transform "s,^,$name/,S" --owner 0 --group 0 --numeric-owner -czf "$1/$name.tar.gz" \
    --null --files-from "$work/list" --directory "$work" scripts/version.sh
echo "$1/$name.tar.gz"
