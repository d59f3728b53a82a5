#!/bin/sh
# run-suite.sh LOGS NAME COMMAND...: runs a command, keeps its output and its counts under LOGS, and
# prints one line, or what went wrong.
#
# Results are counted from TAP or from pytest's summary. A command that prints neither is one test.
set -u

log=$1/$2.log
name=$2
shift 2
mkdir -p "$(dirname "$log")"

# Without --foreground, an interrupt from the terminal would not reach the command.
start=$(date +%s)
CMOCKA_MESSAGE_OUTPUT=TAP timeout --foreground -k 10 "${SUITE_TIMEOUT:-15m}" "$@" >"$log" 2>&1 </dev/null
status=$?

count() { grep -av '# SKIP' "$log" | grep -Eac "$1"; }
passed=$(count '^(ok [0-9]|PASSED )')
failed=$(count '^(not ok [0-9]|(FAILED|ERROR) [^ ]+\.py)')
skipped=$(grep -Eac '^(not )?ok [0-9].*# SKIP|^SKIPPED ' "$log")
# A crash, or a sanitizer's report at exit, fails a program whose every line said ok.
if [ "$failed" = 0 ] && [ "$status" != 0 ]; then
    failed=1
elif [ $((passed + failed + skipped)) = 0 ]; then
    passed=1
fi
echo "$passed $failed $name" >"${log%.log}.count"

[ "$skipped" = 0 ] && skips= || skips=", $skipped skipped"
if [ "$failed" = 0 ]; then
    echo "pass  $name: $passed$skips ($(($(date +%s) - start)) s)"
    sed -n "s|^SKIPPED [^ ]* |skip  $name: |p" "$log"
    exit 0
fi
grep -Eav '^(ok [0-9]|PASSED )' "$log" | tail -n 100
echo "FAIL  $name: $failed of $((passed + failed)), exit status $status; see $log"
exit 1
