/* memory/epoch.h. Epochs are kept relative to the current one, so any number of them may pass.
 * A collector beside the three processes advances them, and frees everything as early as it may.
 *
 * With `stepwise`, reading the epoch and announcing it are two steps, and a scan takes one for each
 * process and one for the pauses. Without, entering and advancing are one step each. */

#define GRACE (fault == GRACE_OF_TWO -> 2 : 3)

/* Versions, then two for each keeper of held snapshots. */
#define OBJECTS (VERSIONS + 2 * KEEPERS)

#define IN_USE 0
#define FREED (GRACE + 1)
byte age[OBJECTS]; /* once retired, 1 + the epochs since */
byte waiting;      /* objects retired and not yet freed */

/* Sets of processes. */
byte reading; /* those that have read the epoch to announce it */
byte inside;  /* those that have announced it */
byte stale;   /* those since whose read it has moved */
byte pauses;

hidden byte i;

inline touch(object) {
    assert(age[object] != FREED)
}

inline retire(object) {
    assert(age[object] == IN_USE);
    age[object] = 1;
    waiting++
}

inline enter() {
    step(); reading = reading | 1 << me;
    if
    :: stepwise -> step()
    :: else
    fi;
    inside = inside | 1 << me
}

inline leave() {
    step(); reading = reading & ~(1 << me);
    inside = inside & reading;
    stale = stale & reading
}

/* An advance while nothing waits would only make the next one harder, so there is none. */
inline collect() {
    if
    :: d_step { stepwise && scanned < PROCESSES && !(inside & stale & 1 << scanned) -> scanned++ }
    :: d_step { stepwise && scanned == PROCESSES && pauses == 0 -> scanned++ }
    :: d_step {
           waiting > 0 && (stepwise -> scanned > PROCESSES : !(inside & stale) && pauses == 0) ->
           stale = reading;
           for (i : 0 .. OBJECTS - 1) {
               waiting = waiting - (age[i] == GRACE);
               age[i] = (age[i] == IN_USE || age[i] == FREED -> age[i] : age[i] + 1)
           }
           scanned = 0
       }
    fi
}
