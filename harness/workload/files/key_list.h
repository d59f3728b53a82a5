/* An array of keys in a file of memory, which a child process can map as it is. */
#ifndef HARNESS_KEY_LIST_H
#define HARNESS_KEY_LIST_H

#include <stdint.h>

typedef struct key_list {
    uint64_t *keys;
    uint64_t count, room;
    int descriptor; /* once there is room */
} key_list;

/* Each ends with a usage error that starts with `what` if memory is too short. */
void require_room_for_keys(uint64_t count, const char *what);
void key_list_reserve(key_list *list, uint64_t room, const char *what);

void sort_keys(uint64_t *keys, uint64_t count);

/* Sorts in place, and drops repeats. */
void key_list_make_set(key_list *list);

#endif
