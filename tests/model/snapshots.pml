/* versioning/snapshot.c. A snapshot goes by the number of its holder; `s` and `t` are scratch locals. */

#define KEEPING 0
#define PAUSING 1
#define RELEASED 2
#define CLOSED 255

byte held = NONE;
byte older[PROCESSES] = NONE;
byte time_of[PROCESSES] = TBD;
byte state[PROCESSES];
byte noted[PROCESSES] = NONE; /* the shadow's entry for the link */
byte kept[PROCESSES];         /* a set of versions, or CLOSED */
byte sweep_requests;

/* An access to a field of a snapshot. */
inline visit(which) {
    step(); touch(SNAPSHOT(which))
}

/* Leaves the time in t. */
inline settle_time(which) {
    visit(which); t = time_of[which];
    if
    :: t == TBD ->
       t = 0;
       tick(t);
       visit(which); time_of[which] = (time_of[which] == TBD -> t : time_of[which]);
       t = time_of[which]
    :: else
    fi
}

inline move_to_older() {
    t = 0;
    visit(s); s = older[s]
}

/* Moves s on to the first snapshot that is keeping and no earlier than `since`. */
inline next_keeper(since) {
    do
    :: s == NONE -> break
    :: else ->
       settle_time(s);
       if
       :: t < since -> s = NONE; t = 0
       :: else ->
          t = 0;
          visit(s);
          if
          :: state[s] == KEEPING -> break
          :: else -> move_to_older()
          fi
       fi
    od
}

inline start_pausing() {
    step(); pauses++;
    visit(s);
    if
    :: state[s] == KEEPING && fault != NO_PAUSE -> state[s] = PAUSING
    :: else -> step(); pauses--
    fi
}

inline note(version, since, until) {
    step(); s = held;
    do
    :: next_keeper(since);
       if
       :: s == NONE -> break
       :: s != NONE && time_of[s] < until && fault != NO_NOTE -> visit(s); noted[s] = version
       :: s != NONE && time_of[s] < until && scarce -> start_pausing()
       :: else
       fi;
       move_to_older()
    od;
    s = 0
}

/* Gives the version to the first keeper from s on. Leaves s at NONE if there is none. */
inline hand_over(version, since, may_fail) {
    do
    :: next_keeper(since);
       if
       :: s == NONE -> break
       :: s != NONE && may_fail && !no_entry -> no_entry = true; start_pausing()
       :: s != NONE && no_entry -> start_pausing()
       :: s != NONE && !no_entry ->
          visit(s);
          if
          :: kept[s] != CLOSED -> kept[s] = kept[s] | 1 << version; break
          :: else
          fi
       fi;
       move_to_older()
    od;
    no_entry = false
}

/* snapshots_discard. */
inline keep_or_retire(version, since) {
    step(); s = held;
    hand_over(version, since, scarce);
    if
    :: s == NONE -> retire(version)
    :: else
    fi
}

/* Also gives the bounds on what the snapshot may see. */
inline take(least, most) {
    enter();
    if
    :: fault == TIME_BEFORE_LISTING -> settle_time(me)
    :: else
    fi;
    step(); s = held; least = revealed;
    do
    :: if
       :: s != NONE -> settle_time(s); t = 0
       :: else
       fi;
       step();
       if
       :: held == s -> older[me] = s; held = me; s = 0; break
       :: else -> s = held
       fi
    od;
    settle_time(me); t = 0; most = head;
    leave()
}

inline dissolve() {
    visit(dead); entries = kept[dead]; kept[dead] = (fault == KEPT_LIST_NOT_CLOSED -> 0 : CLOSED);
    do
    :: entries >> entry == 0 -> break
    :: else ->
       if
       :: entries & 1 << entry ->
          visit(dead); s = (fault == RELEASE_DOES_NOT_PASS_ON -> NONE : older[dead]);
          hand_over(entry, ts[entry], false);
          unwanted = (s == NONE -> unwanted | 1 << entry : unwanted); s = 0
       :: else
       fi;
       entry++
    od;
    entries = 0; entry = 0;
    d_step {
        for (i : 0 .. VERSIONS - 1) {
            if
            :: unwanted & 1 << i -> retire(i)
            :: else
            fi
        }
        retire(SNAPSHOT(dead))
    }
    unwanted = 0
}

/* The link after `before`, or the camera's if that is NONE. */
#define NEXT (before == NONE -> held : older[before])

inline sweep() {
    before = NONE;
    do
    :: dead = 0;
       step(); dead = NEXT;
       if
       :: dead == NONE -> break
       :: else -> visit(dead)
       fi;
       if
       :: state[dead] != RELEASED -> before = dead
       :: else ->
          step();
          if
          :: NEXT == dead ->
             if
             :: before == NONE -> held = older[dead]
             :: else -> older[before] = older[dead]
             fi;
             dissolve()
          :: else
          fi
       fi
    od;
    before = 0; dead = 0
}

inline release() {
    step(); t = state[me]; state[me] = RELEASED;
    if
    :: t == PAUSING -> step(); pauses--; t = 0
    :: else
    fi;
    step(); served = sweep_requests == 0; sweep_requests++;
    do
    :: served == 0 -> break
    :: else ->
       sweep();
       step(); sweep_requests = (fault == NO_SECOND_SWEEP -> 0 : sweep_requests - served);
       served = sweep_requests
    od
}
