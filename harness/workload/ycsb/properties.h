/* A file in the format of java.util.Properties.load. */
#ifndef HARNESS_PROPERTIES_H
#define HARNESS_PROPERTIES_H

#include "workload/files/text.h"

enum { MAX_PROPERTY_LINES = 10000 };

typedef struct property {
    char *name, *value;
    size_t line_number;
    bool used; /* for the caller */
} property;

/* In the order of their first lines. Of two with one name, the later gives the value. */
typedef struct properties {
    property *all;
    size_t count;
} properties;

/* An escaped character that is not in ASCII, or is zero, becomes '?'. */
properties read_properties(text_file *file);
void properties_free(properties *read);

/* Or NULL. */
property *find_property(const properties *read, const char *name);

#endif
