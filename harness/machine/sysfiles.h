/* The kernel's small text files under /proc and /sys. A file that cannot be read is empty. */
#ifndef HARNESS_SYSFILES_H
#define HARNESS_SYSFILES_H

#include <stdint.h>

enum { SYSFILE_BYTES = 16384 };

/* Returns `text`. */
char *read_sysfile(const char *directory, const char *name, char text[static SYSFILE_BYTES]);

/* The number after the first `label` in the text. 0 if there is none, and for "max", "unlimited"
 * and -1, which mean no limit. */
uint64_t number_after(const char *text, const char *label);

uint64_t read_number(const char *directory, const char *name, const char *label);

#endif
