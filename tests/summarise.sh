#!/bin/sh
# summarise.sh STATUS LOGS...: adds up what run-suite.sh counted, and ends with "N passed, N failed".
# STATUS is that of the run, so that a suite that did not even build is a failure too.
set -u

status=$1
shift
find "$@" -name '*.count' -exec cat {} + 2>/dev/null | awk -v status="$status" '
    { passed += $1; failed += $2 }
    $2 > 0 { print "failed: " $3 }
    END {
        if (failed == 0 && (status != 0 || passed == 0)) {
            print "failed: a build or set-up step; see above"
            failed = 1
        }
        printf "%d passed, %d failed\n", passed, failed
        exit failed > 0
    }'
