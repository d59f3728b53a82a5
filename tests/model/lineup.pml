/* memory/reclaim/lineup.c, which epochs.pml takes on trust. Two threads come and go, beside whoever
 * has the lineup's lock. That one may park any thread that is outside, as a recall does. Checked:
 *
 * - While a section that began in epoch g is open, the epoch stays at most g + 1.
 * - A bag has one user at a time, and a seat is not pushed while it is linked. */

#include "settings.pml"

#define THREADS 2
#define SECTIONS 2
#define LAST_EPOCH 3

/* Thread t has seats 2t and 2t + 1. A link goes by the seat that it is in. */
#define SEATS (2 * THREADS)
#define HEAD SEATS
#define NONE 255
#define OUTSIDE 254
#define PARKED 255

byte epoch;
byte announced[THREADS] = PARKED;
byte next[SEATS + 1] = NONE;

/* For the checks only. */
byte users[SEATS];
bit linked[SEATS];

inline use_bag(which) {
    d_step { assert(users[which] == 0); users[which]++ }
}

proctype visitor(byte me) {
    byte sections, seat = 2 * me, seen, began;
    do
    :: sections == SECTIONS -> break
    :: else ->
       seen = epoch;
       d_step { began = announced[me]; announced[me] = seen; seen = began; began = 0 }
       if
       :: seen == PARKED ->
          d_step { seat = (fault == ONE_SEAT -> seat : seat ^ 1); seen = next[HEAD] }
          do
          :: d_step { assert(!linked[seat]); next[seat] = seen }
             if
             :: atomic { next[HEAD] == seen -> next[HEAD] = seat; linked[seat] = true; break }
             :: d_step { next[HEAD] != seen -> seen = next[HEAD] }
             fi
          od
       :: else
       fi;
       atomic { seen = 0; began = epoch; use_bag(seat) }
       d_step {
           assert(epoch <= began + 1);
           users[seat]--; announced[me] = OUTSIDE; began = 0; sections++
       }
    od
}

proctype scanner() {
    byte link = HEAD, seat, seen;
end:
    do
    :: d_step { epoch < LAST_EPOCH -> seat = next[link]; seen = 0 }
       if
       :: d_step { seat == NONE -> epoch++; link = (fault == SCAN_GOES_ON -> link : HEAD) }
       :: seat != NONE ->
          seen = announced[seat / 2];
          if
          :: seen < epoch
          :: d_step { seen >= epoch -> link = seat }
          :: seen == OUTSIDE ->
             if
             :: d_step {
                    announced[seat / 2] == OUTSIDE || fault == PARK_BY_STORE ->
                    announced[seat / 2] = PARKED
                }
                use_bag(seat);
                d_step { users[seat]--; seen = next[seat] }
                do
                :: atomic {
                       next[link] == seat || fault == UNLINK_BY_STORE ->
                       next[link] = seen; linked[seat] = false; break
                   }
                :: d_step { next[link] != seat && fault != UNLINK_BY_STORE -> link = next[link] }
                od
             :: d_step { announced[seat / 2] != OUTSIDE -> link = seat }
             fi
          fi
       fi
    od
}

init {
    atomic {
        read_settings();
        run visitor(0);
        run visitor(1);
        run scanner()
    }
}
