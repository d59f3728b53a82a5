/* The keys of a user's file. */
#ifndef HARNESS_KEY_FILE_H
#define HARNESS_KEY_FILE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct key_file {
    char *name;
    const uint64_t *keys; /* ascending */
    uint64_t count, digest;
    struct key_file *next;
} key_file;

/* `name` is a path, or "geoip" for the starts of the IPv4 ranges in Debian's tor-geoipdb. A file is
 * read once, and its keys last as long as the process. The processes that this one starts get them
 * too, so that no round of `compare` parses or sorts. Ends with a usage error on a bad file. */
const key_file *key_file_called(const char *name);

/* Whether there is such a file, good or bad. */
bool key_file_exists(const char *name);

#endif
