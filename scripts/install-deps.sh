#!/bin/sh
# install-deps.sh GROUP...: installs those packages of packages.txt that this machine lacks.
# It needs only a POSIX shell and apt, and uses sudo for apt-get alone. It never removes a package.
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
    pkg-config:*) pkg-config --exists "${2#*:}" 2>/dev/null ;;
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

# Sets $missing to the packages that must be installed, $needs to the same for people, and
# $optional to the others.
find_missing() {
    missing=''
    optional=''
    needs=''
    # shellcheck disable=SC2086 # one argument a group
    python=$("$here/find-python.sh" $wanted 2>/dev/null) || python=
    while read -r groups package probe mark; do
        if ! is_wanted "$groups" || is_present "$package" "$probe"; then
            continue
        elif [ "$mark" = optional ]; then
            optional="$optional $package"
        else
            missing="$missing $package"
            needs="$needs
  $package ($(echo "$probe" | sed 's/^dpkg$/library/; s/:/ /; s/|/ or /g'))"
        fi
    done <"$list"
}

leave_out() { say "leaving out $1, since $2; the tests that need it are skipped"; }

give_up() {
    if [ -z "$missing" ]; then
        leave_out "${optional# }" "$1"
        exit 0
    fi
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

# What apt would do to install these, which it tells without root.
rehearse() { LC_ALL=C apt-get --simulate install --no-install-recommends "$@" 2>&1; }

removals_in() { echo "$1" | sed -n 's/^Remv \([^ ]*\).*/ \1/p' | tr -d '\n'; }

# Drops the optional packages that apt should not install. With `strictly`, also those that it
# cannot; until the package lists are updated, it may just not know them.
sift_optional() {
    kept=
    for package in $optional; do
        plan=$(rehearse "$package") && possible=yes || possible=
        if [ -n "$(removals_in "$plan")" ]; then
            leave_out "$package" "apt would remove$(removals_in "$plan") for it"
        elif echo "$plan" | grep -Eq '^Inst (snapd |[^ ]* \([^ ]*snap)'; then
            leave_out "$package" "here it is a snap"
        elif [ -z "$possible" ] && [ "$1" = strictly ]; then
            leave_out "$package" "apt cannot install it"
        else
            kept="$kept $package"
        fi
    done
    optional=$kept
}

check_groups
find_missing
[ -n "$missing$optional" ] || exit 0
command -v apt-get >/dev/null || give_up "this machine has no apt-get"
sift_optional leniently
[ -n "$missing$optional" ] || exit 0

sudo=
if [ "$(id -u)" != 0 ]; then
    command -v sudo >/dev/null || give_up "installing needs root, and there is no sudo"
    sudo=sudo
fi

say "installing${sudo:+, with sudo}:$missing$optional"
[ -z "$sudo" ] || sudo true || give_up "sudo was refused"
# One unreachable source fails the update, but need not hold the packages that we want.
apt_get update || say "apt-get update failed; trying with the package lists as they are"
sift_optional strictly
[ -n "$missing$optional" ] || exit 0
# shellcheck disable=SC2086 # one argument a package
if ! apt_get install -y --no-remove --no-install-recommends $missing $optional; then
    removals=$(removals_in "$(rehearse $missing $optional)")
    give_up "apt-get failed${removals:+, since it would have to remove$removals}"
fi

find_missing
[ -z "$missing" ] || give_up "apt-get succeeded, but ${PYTHON:+PYTHON=$PYTHON or }the compiler cannot see everything"
