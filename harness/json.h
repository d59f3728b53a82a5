/* What the commands share on top of Jansson. */
#ifndef HARNESS_JSON_H
#define HARNESS_JSON_H

#include <jansson.h>
#include <stdint.h>

/* null for NULL. Text from a plugin or a file name need not be UTF-8; it is mended. */
json_t *text_json(const char *text);

static inline json_t *count_json(uint64_t count)
{
    return json_integer((json_int_t)count);
}

/* Sets a member, taking over `value`. */
void set_member(json_t *object, const char *name, json_t *value);

/* Prints one line, flushes it, and frees `value`. */
void print_json(json_t *value);

#endif
