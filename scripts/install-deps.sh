#!/bin/sh
# install-deps.sh GROUP...: installs those packages of packages.txt that this machine lacks.
# It needs only a POSIX shell and apt, and uses sudo for apt-get alone.
set -eu

here=$(dirname "$0")
list=$here/packages.txt
wanted=$*

say() { echo "install-deps: $*" >&2; }

check_groups() {
    known=$(sed -n 's/^\([a-z][a-z0-9,-]*\)[[:space:]].*/\1/p' "$list" | tr , '\n' | sort -u | tr '\n' ' ')
    for group in ${wanted:-"(none)"}; do
        case " $known" in
        *" $group "*) ;;
        *)
            say "there is no group $group; name one or more of: $known"
            exit 2
            ;;
        esac
    done
}

# Daemons live in sbin, which an ordinary user's PATH lacks.
has_command() {
    for name in $(echo "$1" | tr '|' ' '); do
        [ "$name" != cc ] || name=${CC:-cc}
        [ "$name" != python3 ] || name=${PYTHON:-python3}
        PATH=$PATH:/usr/sbin:/sbin command -v "${name%% *}" >/dev/null && return
    done
    return 1
}

has_header() {
    # shellcheck disable=SC2086 # CC and CPPFLAGS hold several words
    echo "#include <$1>" | ${CC:-cc} ${CPPFLAGS:-} -E - >/dev/null 2>&1
}

# If no one interpreter has every module, ask the one that apt installs for.
has_module() {
    [ -n "$python" ] || "${PYTHON:-/usr/bin/python3}" "$here/missing_modules.py" "$1" >/dev/null 2>&1
}

is_present() {
    case $2 in
    command:*) has_command "${2#*:}" ;;
    header:*) has_header "${2#*:}" ;;
    module:*) has_module "${2#*:}" ;;
    *) [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ] ;;
    esac
}

is_wanted() {
    for group in $wanted; do
        case ,$1, in *,"$group",*) return ;; esac
    done
    return 1
}

# Sets $missing to the packages to install, and $needs to the same for people.
find_missing() {
    missing=''
    needs=''
    # shellcheck disable=SC2086 # one argument a group
    python=$("$here/find-python.sh" $wanted 2>/dev/null) || python=
    while read -r groups package probe; do
        if is_wanted "$groups" && ! is_present "$package" "$probe"; then
            missing="$missing $package"
            needs="$needs
  $package ($(echo "$probe" | sed 's/^dpkg$/library/; s/:/ /; s/|/ or /g'))"
        fi
    done <"$list"
}

give_up() {
    say "$1. Missing:$needs"
    cat >&2 <<EOF
Either ask an administrator to run
  apt-get install$missing
or get them another way (environment modules, conda, a virtual environment) and point to them:
  commands through PATH, headers and libraries through CPPFLAGS and LDFLAGS,
  Python modules through PYTHON=/path/to/python (python3 -m venv DIR; DIR/bin/pip install MODULE...)
EOF
    exit 1
}

apt_get() {
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=120 "$@" >&2
}

check_groups
find_missing
[ -n "$missing" ] || exit 0

command -v apt-get >/dev/null || give_up "this machine has no apt-get"
sudo=
if [ "$(id -u)" != 0 ]; then
    command -v sudo >/dev/null || give_up "installing needs root, and there is no sudo"
    sudo=sudo
fi

say "installing${sudo:+, with sudo}:$missing"
[ -z "$sudo" ] || sudo true || give_up "sudo was refused"
# One unreachable source fails the update, but need not hold the packages that we want.
apt_get update || say "apt-get update failed; trying with the package lists as they are"
# shellcheck disable=SC2086 # one argument a package
apt_get install -y --no-install-recommends $missing || give_up "apt-get failed"

find_missing
[ -z "$missing" ] || give_up "apt-get succeeded, but ${PYTHON:+PYTHON=$PYTHON or }the compiler cannot see everything"
