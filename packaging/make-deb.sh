#!/bin/sh
# make-deb.sh FOLDER: packages what `make install` installs, and writes the .deb there.
# mk/install.mk runs it. MAINTAINER='Name <address>' sets that field.
set -eu
umask 022
command -v dpkg-shlibdeps >/dev/null || {
    echo "make deb needs dpkg-dev: run scripts/install-deps.sh package" >&2
    exit 1
}

# Debian's format needs an address. This domain is reserved, and reaches no one.
maintainer=${MAINTAINER:-The vcas authors <vcas@example.invalid>}

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/debian/vcas
libdir=/usr/lib/$(dpkg-architecture -qDEB_HOST_MULTIARCH)
DESTDIR=$root PREFIX=/usr LIBDIR=$libdir packaging/install.sh install

programs="usr/bin/vcas-bench ${libdir#/}/libvcas.so.${VERSION:?} usr/lib/vcas/libvcas-statistics.so"
# shellcheck disable=SC2086 # one argument a program
(cd "$root" && strip --strip-unneeded $programs && strip --strip-debug ".$libdir/libvcas.a")
gzip -9n "$root"/usr/share/man/man*/*
mv "$root/usr/share/doc/vcas/LICENSE" "$root/usr/share/doc/vcas/copyright"
gzip -9n >"$root/usr/share/doc/vcas/changelog.gz" <<END
vcas ($VERSION) unstable; urgency=medium

  * Built from commit $(scripts/version.sh --commit).

 -- $maintainer  $(date -Ru -d "@${SOURCE_DATE_EPOCH:-$(date +%s)}")
END

mkdir "$root/DEBIAN"
echo "activate-noawait ldconfig" >"$root/DEBIAN/triggers"
echo "libvcas ${SONAME##*.} vcas (>= $VERSION)" >"$root/DEBIAN/shlibs"
(cd "$root" && find usr -type f -exec md5sum {} + >DEBIAN/md5sums)

: >"$work/debian/control" # dpkg-shlibdeps wants one
# shellcheck disable=SC2046,SC2086 # one argument a program
depends=$(cd "$work" && dpkg-shlibdeps -O $(printf 'debian/vcas/%s ' $programs))
for_figures=$(awk '$1 ~ /(^|,)figures(,|$)/ { printf "%s%s", comma, $2; comma = ", " }' \
    scripts/packages.txt)

cat >"$root/DEBIAN/control" <<END
Package: vcas
Version: $VERSION
Architecture: $(dpkg --print-architecture)
Maintainer: $maintainer
Installed-Size: $(du -sk "$root/usr" | cut -f1)
Depends: ${depends#shlibs:Depends=}
Recommends: $for_figures
Section: devel
Priority: optional
Description: concurrent maps, lists and queues with constant-time snapshots
 libvcas and its headers; the benchmark driver, vcas-bench; and vcas-figures,
 which draws the figures of "Constant-Time Snapshots with Applications to
 Concurrent Data Structures" and needs the recommended packages.
END

mkdir -p "$1"
dpkg-deb --root-owner-group --build "$root" "$1"
