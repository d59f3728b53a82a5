#!/bin/sh
# sanitizer-starts.sh NAME LAUNCHER...: whether programs built with -fsanitize=NAME start here.
# An old sanitizer fails only for some of the addresses that the kernel may draw, hence the repeats.
set -eu

program=$(mktemp)
trap 'rm -f "$program"' EXIT
# A compiler that lacks the sanitizer is a fault, which the real build will report.
# shellcheck disable=SC2086 # CC may hold several words
echo 'int main(void) { return 0; }' | ${CC:-cc} "-fsanitize=$1" -xc - -o "$program" || exit 0
shift
for _ in 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16; do
    "$@" "$program" 2>/dev/null
done
