#!/bin/sh
# find-python.sh [GROUP...]: prints the Python that can import the modules of those groups of
# packages.txt (default: figures), or names what is missing and exits 1. PYTHON= overrides the search.
#
# The first python3 on PATH is often a pyenv or conda one that cannot see distribution packages.
set -eu

[ $# -gt 0 ] || set -- figures
here=$(dirname "$0")

modules=
while read -r groups _ probe _; do
    for group; do
        case ,$groups,:$probe in
        *,"$group",*:module:*) modules="$modules ${probe#module:}" ;;
        esac
    done
done <"$here/packages.txt"

for python in "${PYTHON:-python3}" "${PYTHON:-/usr/bin/python3}"; do
    # shellcheck disable=SC2086 # one argument a module
    if missing=$("$python" "$here/missing_modules.py" $modules 2>/dev/null); then
        command -v "$python"
        exit 0
    fi
done

echo "$python ${missing:+cannot import: }${missing:-does not run}" >&2
echo "Run $here/install-deps.sh $*, or set PYTHON= to an interpreter that has the modules." >&2
exit 1
