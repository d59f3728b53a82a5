#include "query.h"

const char *const query_names[QUERY_KINDS + 1] = {
    "range", "rangesum", "succ", "findif", "multisearch", "size", "height", "ith", "peek", "scan",
};

bool has_query(const structure *type, query_kind kind)
{
    const bool present[QUERY_KINDS] = {
        [QUERY_RANGE] = type->range,
        [QUERY_RANGESUM] = type->range_sum,
        [QUERY_SUCC] = type->succ,
        [QUERY_FINDIF] = type->find_if,
        [QUERY_MULTISEARCH] = type->multisearch,
        [QUERY_SIZE] = type->size,
        [QUERY_HEIGHT] = type->height,
        [QUERY_ITH] = type->ith,
        [QUERY_PEEK] = type->peek_end_points,
        [QUERY_SCAN] = type->scan,
    };
    return present[kind];
}
