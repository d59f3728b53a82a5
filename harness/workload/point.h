/* A point: everything that describes a trial but its structure and its number. */
#ifndef HARNESS_POINT_H
#define HARNESS_POINT_H

#include "options.h"
#include "query.h"

#define MAX_KEY_RANGE (UINT64_C(1) << 48)
enum { MAX_HELD_SNAPSHOTS = 64 };

typedef enum op_kind { OP_INSERT, OP_DELETE, OP_FIND, OP_QUERY, OP_KINDS } op_kind;
extern const char *const op_names[OP_KINDS];

typedef enum distribution { DIST_UNIFORM, DIST_ZIPF, DIST_SORTED } distribution;

typedef struct point {
    uint64_t keys, key_range, rqsize, seed;
    unsigned mix[OP_KINDS]; /* in percent */
    unsigned threads;
    unsigned update_threads, query_threads; /* both 0 when the threads run the mix */
    query_kind query;
    distribution dist;
    double zipf_exponent;
    bool put, latency;
    unsigned hold_snapshots;
    double seconds, warmup, sample_interval; /* the last is 0 for no samples */

    char mix_name[16], dist_name[32];
    char description[224]; /* for people; points that do the same work have the same one */
} point;

/* From the first LINE_OPTIONS flags, each with at most one value. Ends with a usage error if they
 * are wrong, or contradict each other. */
point parse_point(const flag *flags);

/* Ends with a usage error if the point needs something that the structure lacks. */
void require_support(const point *at, const structure *type);

static inline bool is_dedicated(const point *at)
{
    return at->update_threads + at->query_threads > 0;
}

static inline bool has_queries(const point *at)
{
    return at->query_threads > 0 || at->mix[OP_QUERY] > 0;
}

/* The size from which a trial starts. */
static inline uint64_t prefill_size(const point *at)
{
    return at->dist == DIST_SORTED ? 0 : at->keys;
}

/* The elements that a thread needs for the argument or the result of one query. */
size_t query_capacity(const point *at, const structure *type);

#endif
