/* The kinds of multi-point query, and which structures have them. */
#ifndef HARNESS_QUERY_H
#define HARNESS_QUERY_H

#include "common/catalog.h"

typedef enum query_kind {
    QUERY_RANGE,
    QUERY_RANGESUM,
    QUERY_SUCC,
    QUERY_FINDIF,
    QUERY_MULTISEARCH,
    QUERY_SIZE,
    QUERY_HEIGHT,
    QUERY_ITH,
    QUERY_PEEK,
    QUERY_SCAN,
    QUERY_KINDS
} query_kind;

extern const char *const query_names[QUERY_KINDS + 1];

bool has_query(const structure *type, query_kind kind);

/* A scan is a queue's range query, so that every mix runs on every structure. */
static inline query_kind query_on(const structure *type, query_kind kind)
{
    return kind == QUERY_RANGE && is_queue(type) ? QUERY_SCAN : kind;
}

/* A blind insert replaces the value, so it serves as put. */
static inline bool has_put(const structure *type)
{
    return type->put || (type->traits & BLIND_UPDATES);
}

#endif
