#!/bin/sh
# fetch-kernel.sh FILE: takes the distribution's kernel out of its package. The package is not
# installed, since that would change what this machine boots.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Debian 12's newer series, which has weighted interleaving; Debian's usual one; Ubuntu's.
for series in linux-image-6.12-cloud-amd64 linux-image-cloud-amd64 linux-image-virtual; do
    package=$(LC_ALL=C apt-cache depends "$series" 2>/dev/null |
        sed -n 's/^ *Depends: \(linux-image-[0-9].*\)/\1/p' | head -n 1)
    [ -n "$package" ] || continue
    (cd "$work" && apt-get -qq -o APT::Sandbox::User="$(id -un)" download "$package")
    dpkg-deb --fsys-tarfile "$work"/*.deb | tar -x --wildcards '*/vmlinuz*' -O >"$work/vmlinuz"
    mkdir -p "$(dirname "$1")"
    mv "$work/vmlinuz" "$1"
    exit
done
echo "fetch-kernel: apt offers no kernel; run apt-get update, or give make KERNEL=FILE" >&2
exit 1
