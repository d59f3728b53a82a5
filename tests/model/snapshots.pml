/* versioning/roster.c, keeping.c and snapshot.c. `s`, `t` and `roots` are scratch locals.
 *
 * Records are numbered in the order of their listing, and the third take may make the one group, of
 * the first two. A roster is a set of keepers, with a bit for UNCHANGED. Its own memory is left out,
 * so its CAS succeeds wherever that of the C code does, and on an equal roster besides. */

#define KEEPING 0
#define PAUSING 1
#define RELEASED 2
#define CLOSED 3
#define PASSED_ON 255

#define GROUP 3
#define UNCHANGED 16
#define ROOTS(word) (word & 15)
#define FIRST_TWO 3
#define NEWEST(word) (word & 4 -> 2 : (word & 2 -> 1 : (word & 1 -> 0 : GROUP)))

/* A keeper's two claims, as objects of epochs.pml. */
#define OWN(k) (VERSIONS + k)
#define PLACE(k) (VERSIONS + KEEPERS + k)

byte held, records;
bit has_parent[2];
byte time_of[KEEPERS] = TBD;
byte state[KEEPERS], holding[KEEPERS];
byte noted[KEEPERS] = NONE; /* the shadow's entry for the link */
byte kept[KEEPERS];         /* a set of versions, or PASSED_ON */

#define OLDEST_TIME(k) time_of[(k == GROUP -> 0 : k)]
#define PARENT(k) (k < 2 && has_parent[k] -> GROUP : NONE)

/* An access to a field of a keeper. */
inline exists(which) {
    assert(age[OWN(which)] != FREED || age[PLACE(which)] != FREED)
}

inline visit(which) {
    step(); exists(which)
}

inline retire_claim(claim) {
    if
    :: !immortal -> retire(claim)
    :: else
    fi
}

/* roster_settled. A time that is set never changes, so reading it needs no step. */
inline settle(word) {
    if
    :: ROOTS(word) == 0
    :: ROOTS(word) != 0 && time_of[NEWEST(word)] != TBD -> exists(NEWEST(word))
    :: else -> visit(NEWEST(word)); t = time_of[NEWEST(word)]
    fi;
    if
    :: t == TBD ->
       t = 0;
       if
       :: word & 1 << GROUP && fault != NO_PARENTS ->
          visit(0); has_parent[0] = true;
          visit(1); has_parent[1] = true
       :: else
       fi;
       tick(t);
       visit(NEWEST(word));
       time_of[NEWEST(word)] = (time_of[NEWEST(word)] == TBD -> t : time_of[NEWEST(word)])
    :: else
    fi;
    t = 0
}

inline mark_changed() {
    step();
    if
    :: held & UNCHANGED && fault != STAMP_LEAVES_UNCHANGED -> step(); held = ROOTS(held)
    :: else
    fi
}

/* roster_cover is a loop that starts with this... */
inline start_cover() {
    step(); roots = ROOTS(held);
    settle(roots)
}

/* ...and whose turns each leave in s the next keeper to visit, or NONE. */
inline next_in_cover(since, until) {
    do
    :: roots == 0 -> s = NONE; break
    :: else ->
       s = NEWEST(roots); roots = roots & ~(1 << s);
       if
       :: time_of[s] >= since && OLDEST_TIME(s) < until ->
          visit(s);
          if
          :: state[s] != KEEPING
          :: state[s] == KEEPING && OLDEST_TIME(s) >= since && time_of[s] < until -> break
          :: else -> roots = FIRST_TWO
          fi
       :: else
       fi
    od
}

inline pause_record(which) {
    step(); pauses++;
    visit(which);
    if
    :: state[which] == KEEPING && fault != NO_PAUSE -> state[which] = PAUSING
    :: else -> step(); pauses--
    fi
}

inline pause() {
    t = (s == GROUP -> 0 : s);
    do
    :: pause_record(t);
       if
       :: s == GROUP && t == 0 -> t = 1
       :: else -> t = 0; break
       fi
    od
}

inline note(version, since, until) {
    start_cover();
    do
    :: next_in_cover(since, until);
       if
       :: s == NONE -> break
       :: s != NONE -> step(); touch(OWN(s)); noted[s] = (fault == NO_NOTE -> NONE : version)
       :: s != NONE && scarce -> pause()
       fi
    od;
    s = 0
}

/* snapshot_noted. */
inline look_for_note(version) {
    step(); touch(OWN(record)); version = noted[record];
    if
    :: version == NONE && record < 2 && grouped ->
       step();
       if
       :: has_parent[record] -> step(); touch(OWN(GROUP)); version = noted[GROUP]
       :: else
       fi
    :: else
    fi
}

/* Gives the version to the newest keeper in the span. Leaves s at NONE if there is none. */
inline hand_over(version, since, until, may_fail) {
    start_cover();
    do
    :: next_in_cover(since, until);
       if
       :: s == NONE -> break
       :: s != NONE && (may_fail || no_entry) -> no_entry = true; pause()
       :: s != NONE && !no_entry ->
          visit(s);
          if
          :: kept[s] != PASSED_ON -> kept[s] = kept[s] | 1 << version; break
          :: else
          fi
       fi
    od;
    no_entry = false; roots = 0
}

/* snapshots_discard. */
inline keep_or_retire(version, since) {
    hand_over(version, since, TBD, scarce);
    if
    :: s == NONE -> retire(version)
    :: else
    fi
}

/* keeper_pass_on, and the retirement of `closing`. */
inline pass_on() {
    visit(closing); entries = kept[closing];
    kept[closing] = (fault == KEPT_LIST_NOT_CLOSED -> 0 : PASSED_ON);
    do
    :: entries >> entry == 0 -> break
    :: else ->
       if
       :: entries & 1 << entry && fault != RELEASE_DOES_NOT_PASS_ON ->
          hand_over(entry, ts[entry], OLDEST_TIME(closing), false);
          entries = (s == NONE -> entries : entries & ~(1 << entry)); s = 0
       :: else
       fi;
       entry++
    od;
    entry = 0;
    d_step {
        for (i : 0 .. VERSIONS - 1) {
            if
            :: entries & 1 << i -> retire(i)
            :: else
            fi
        }
        retire_claim(OWN(closing));
        if
        :: closing == GROUP -> retire_claim(PLACE(0)); retire_claim(PLACE(1))
        :: else
        fi
    }
    entries = 0
}

/* From the keeper `closing`. */
inline close_upward() {
    do
    :: closing == NONE -> break
    :: else ->
       t = true;
       if
       :: closing == GROUP ->
          visit(GROUP); t = state[GROUP] != CLOSED;
          if
          :: t -> visit(0); t = state[0] == CLOSED
          :: else
          fi;
          if
          :: t -> visit(1); t = state[1] == CLOSED
          :: else
          fi
       :: else
       fi;
       if
       :: t -> visit(closing); t = state[closing] != CLOSED; state[closing] = CLOSED
       :: else
       fi;
       if
       :: t -> t = 0; pass_on()
       :: else -> break
       fi;
       if
       :: grouped && closing < 2 -> visit(closing); closing = PARENT(closing)
       :: else -> break
       fi
    od;
    closing = 0
}

inline prune() {
    do
    :: step(); word = held;
       settle(word);
       roots = ROOTS(word);
       do
       :: roots == 0 -> break
       :: else ->
          s = NEWEST(roots); roots = roots & ~(1 << s);
          visit(s); entries = entries | (state[s] == CLOSED) << s; s = 0
       od;
       if
       :: entries == 0 -> break
       :: else -> step()
       fi;
       if
       :: held == word ->
          held = (entries & 1 << NEWEST(word) -> ROOTS(word) : word) & ~entries;
          d_step {
              for (i : 0 .. KEEPERS - 1) {
                  if
                  :: entries & 1 << i -> retire_claim(PLACE(i))
                  :: else
                  fi
              }
          }
          break
       :: else -> entries = 0; word = 0
       fi
    od;
    entries = 0; word = 0
}

/* Leaves the snapshot in `record`, and gives the bounds on what it may see. */
inline take(least, most) {
    enter();
    do
    :: step(); word = held; least = revealed;
       settle(word);
       if
       :: word & UNCHANGED -> visit(NEWEST(word)); t = holding[NEWEST(word)]
       :: else
       fi;
       if
       :: t > 0 -> t = 0; record = NEWEST(word); holding[record]++; word = 0; break
       :: else
       fi;
       if
       :: fault == TIME_BEFORE_LISTING -> tick(t)
       :: else -> t = TBD
       fi;
       step();
       if
       :: held == word ->
          record = records; records++; holding[record] = 1; time_of[record] = t; t = 0;
          if
          :: ROOTS(word) == FIRST_TWO -> assert(grouped); time_of[GROUP] = time_of[1]; word = 1 << GROUP
          :: else
          fi;
          word = word | 1 << record | UNCHANGED; held = word;
          settle(word);
          break
       :: else -> t = 0
       fi
    od;
    most = head;
    if
    :: word & 1 << GROUP && fault != TAKE_LEAVES_ITS_GROUP ->
       word = 0; closing = GROUP;
       close_upward();
       prune()
    :: else -> word = 0
    fi;
    leave()
}

inline release() {
    visit(record); holding[record]--;
    if
    :: holding[record] == 0 ->
       visit(record); t = state[record]; state[record] = RELEASED;
       if
       :: t == PAUSING -> step(); pauses--; t = 0
       :: else
       fi;
       enter();
       closing = record; record = 0;
       close_upward();
       prune();
       leave()
    :: else -> record = 0
    fi
}

/* With `grouped`, the holders start with a record each, and the updater's take groups them. */
inline list_first_two() {
    records = 2; held = FIRST_TWO; counter = 2;
    time_of[0] = 0; holding[0] = 1;
    time_of[1] = 1; holding[1] = 1
}
