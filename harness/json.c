#include "json.h"

#include "common/errors.h"

#include <stdlib.h>

json_t *text_json(const char *text)
{
    json_t *value = text ? json_string(text) : json_null();
    if (value)
        return value;
    char *ascii = formatted("%s", text);
    for (char *at = ascii; *at; at++)
        if (*at & 0x80)
            *at = '?';
    value = json_string(ascii);
    free(ascii);
    return value;
}

void set_member(json_t *object, const char *name, json_t *value)
{
    if (json_object_set_new(object, name, value) != 0)
        fail("cannot write the JSON field %s", name);
}

void print_json(json_t *value)
{
    char *line = json_dumps(value, JSON_REAL_PRECISION(15));
    if (!line)
        fail("out of memory for JSON");
    puts(line);
    flush_output();
    free(line);
    json_decref(value);
}
