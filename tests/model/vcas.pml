/* The camera and both forms of vCAS, with epochs and held snapshots, as in structures/versioning/.
 * check.sh runs it, and settings.pml lists what can be varied.
 *
 * Three processes share one link, whose versions are numbered in the order of their CASes, so the
 * nextv of version v is v - 1. What is checked:
 *
 * - Nothing is read after it is freed, nothing is retired twice, and in the end nothing is left.
 * - A snapshot or query sees no version older than one that an operation had returned before it
 *   began, and none installed after it was taken. It sees the same one each time it looks.
 * - A general vCAS fails only if the value changed.
 *
 * Locals are zeroed once they are dead, which merges states. */

#include "settings.pml"

#define PROCESSES 3
#define VERSIONS 5
#define KEEPERS 4
#define NONE 255
#define TBD 255

/* A process is one atomic sequence, which gives way only here: before each shared access of the C
 * code. So no state is stored between two local statements. */
chan turn = [0] of { bit };

inline step() {
    turn?_
}

byte counter, head;
byte ts[VERSIONS];
bit value[VERSIONS];

/* For the checks only. */
byte revealed; /* the newest version that an operation has returned */
byte finished;

inline tick(time) {
    step(); time = counter;
    step(); counter = (counter == time -> time + 1 : counter)
}

#include "epochs.pml"
#include "snapshots.pml"

inline stamp(node, time) {
    step(); touch(node); time = ts[node];
    if
    :: time == TBD ->
       step(); time = counter;
       mark_changed();
       step(); touch(node); ts[node] = (ts[node] == TBD -> time : ts[node]); time = ts[node]
    :: else
    fi
}

/* version_at, from the head. */
inline read_at(time, node, born) {
    step(); node = head;
    stamp(node, born);
    do
    :: born > time || (fault == WALK_PASSES_EQUAL_TIME && born == time && node > 0) ->
       born = 0;
       step(); touch(node); node--; touch(node); born = ts[node]
    :: else -> break
    od
}

inline reveal(node) {
    revealed = (node > revealed -> node : revealed)
}

inline finish() {
    finished++;
    d_step {
        for (i : 0 .. VERSIONS - 1) {
            assert(finished < PROCESSES || (age[i] == IN_USE) == (i >= head))
        }
        assert(finished < PROCESSES || (held == 0 && pauses == 0))
    }
}

/* Under the direct vCAS, updaters that read the same version are helpers of one CAS, and the first
 * to get there retires the old version, whether or not it won. */
bit claimed[VERSIONS];

inline retire_replaced() {
    if
    :: !general -> mine = 0; step(); mine = !claimed[old]; claimed[old] = true
    :: else
    fi;
    if
    :: mine -> keep_or_retire(old, born)
    :: else
    fi
}

inline vcas() {
    if
    :: fault == STAMP_BEFORE_CAS -> step(); replaced = counter
    :: else
    fi;
    step(); mine = head == old;
    if
    :: mine ->
       head++;
       fresh = head;
       ts[fresh] = (fault == STAMP_BEFORE_CAS -> replaced : TBD);
       value[fresh] = (fault == CAS_INSTALLS_SAME_VALUE -> value[old] : !value[old]);
       if
       :: fault == RETIRE_BEFORE_STAMP -> retire_replaced()
       :: else
       fi;
       stamp(fresh, replaced);
       note(old, born, replaced)
    :: else ->
       fresh = head;
       if
       :: fault != FAILED_CAS_DOES_NOT_STAMP -> stamp(fresh, replaced)
       :: else
       fi;
       assert(!general || value[old + 1] != value[old])
    fi;
    reveal(fresh);
    fresh = 0; replaced = 0;
    if
    :: fault != RETIRE_BEFORE_STAMP -> retire_replaced()
    :: else
    fi
}

/* Each operation is a vRead or a vCAS. A general vCAS that meets another value, or would store the
 * same one, is a vRead too. */
proctype updater(byte me; byte operations) {
    byte old, born, fresh, replaced;
    byte record, word, closing, entries, entry, roots, s, t;
    bit mine, no_entry;
    atomic {
        if
        :: grouped -> take(old, born); old = 0; born = 0; release()
        :: else
        fi;
        do
        :: operations == 0 -> break
        :: else ->
           enter();
           step(); old = head;
           if
           :: fault == READ_DOES_NOT_STAMP -> reveal(old)
           :: else
           fi;
           stamp(old, born);
           reveal(old);
           if
           :: true -> vcas()
           :: true
           fi;
           old = 0; born = 0; mine = 0; s = 0; t = 0;
           leave();
           operations--
        od;
        finish()
    }
}

/* versioning/view.h: a query that reads the link twice, within one critical section. */
proctype query(byte me) {
    byte least, time, first, second, born;
    bit tentative, conflict;
    atomic {
        enter();
        if
        :: optimistic -> step(); least = revealed; time = counter; tentative = fault != CONFLICT_IGNORED
        :: else -> least = revealed; tick(time)
        fi;
        do
        :: read_at(time, first, born);
           conflict = tentative && born == time; born = 0;
           read_at(time, second, born);
           conflict = conflict || (tentative && born == time); born = 0;
           if
           :: conflict ->
              tentative = false; conflict = false; first = 0; second = 0;
              step(); counter = (counter == time && fault != RETRY_WITHOUT_TICK -> time + 1 : counter)
           :: else -> break
           fi
        od;
        assert(first == second && first >= least);
        reveal(first);
        second = 0; least = 0; time = 0;
        step(); touch(first); first = 0;
        leave();
        finish()
    }
}

/* direct_read_held. The result is used after the critical section. */
inline read_held() {
    if
    :: fault == NOTE_READ_BEFORE_ENTERING -> look_for_note(seen); enter()
    :: else -> enter(); look_for_note(seen)
    fi;
    if
    :: seen == NONE -> read_at(time_of[record], seen, t); t = 0
    :: else
    fi;
    assert(least <= seen && seen <= most);
    least = seen; most = seen;
    reveal(seen);
    leave();
    step(); touch(seen); seen = 0
}

proctype holder(byte me) {
    byte least, most, seen, reads;
    byte record, word, closing, entries, entry, roots, s, t;
    bit no_entry;
    atomic {
        if
        :: grouped -> record = me - updaters
        :: else -> take(least, most)
        fi;
        do
        :: reads < looks -> read_held(); reads++
        :: else -> break
        od;
        least = 0; most = 0;
        release();
        finish()
    }
}

init {
    byte me, scanned;
    atomic {
        read_settings();
        if
        :: grouped -> list_first_two()
        :: else
        fi;
        do
        :: me < updaters -> run updater(me, (me == 0 -> updates : 1)); me++
        :: me >= updaters && me < updaters + holders -> run holder(me); me++
        :: me >= updaters + holders && me < PROCESSES -> run query(me); me++
        :: else -> break
        od
    }
end:
    do
    :: turn!0
    :: collect()
    od
}
