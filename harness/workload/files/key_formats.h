/* The two formats of a key file. */
#ifndef HARNESS_KEY_FORMATS_H
#define HARNESS_KEY_FORMATS_H

#include "key_list.h"

#include <stdbool.h>

enum { MAX_FILE_KEYS = 1000000000 };

/* The keys in the file's order, from SOSD's binary format or from text with a key a line. Where
 * `first_column` is set, a comma ends the key. Ends with a usage error on anything else. */
key_list read_keys(const char *path, bool first_column);

#endif
