#include "drill.h"

/* Whether a lookup of `key` should have given this. Outside the stretch, anything goes. */
static bool is_right(stretch known, uint64_t key, bool found, uint64_t value)
{
    size_t at = first_from(known.pairs, known.count, key);
    if (at < known.count && known.pairs[at].key == key)
        return found && value == known.pairs[at].value;
    return !found || key < known.lo || key > known.hi;
}

const char *drill_finds(asker *me, stretch known, uint64_t times, rng *random, uint64_t *key)
{
    size_t stride = (known.count - 1) / times + 1;
    for (size_t i = rng_below(random, stride); i < known.count; i += stride) {
        uint64_t value = 0;
        *key = known.pairs[i].key;
        if (checked(me, me->type.find(me->self, *key, &value)) != VCAS_OK)
            return "is present, but a find missed it";
        if (value != known.pairs[i].value)
            return "was found with a wrong key or value";
        bool gap_follows = i + 1 < known.count && known.pairs[i + 1].key > *key + 1;
        if (gap_follows && checked(me, me->type.find(me->self, ++*key, &value)) == VCAS_OK)
            return "is absent, but a find returned a wrong key or value for it";
    }
    return NULL;
}

static const char *drill_multisearch(asker *me, stretch known, rng *random, uint64_t *key)
{
    for (size_t i = 0; i < me->capacity; i++)
        me->keys[i] = known.pairs[rng_below(random, known.count)].key + rng_below(random, 2);
    ask_multisearch(me);
    for (size_t i = 0; i < me->capacity; i++)
        if (!is_right(known, *key = me->keys[i], me->found[i], me->values[i]))
            return "got a wrong answer from a multisearch";
    return NULL;
}

/* An answer may be far wider than the stretch, so any part of it may be the one that is known. */
static const char *drill_pairs(asker *me, stretch known, rng *random, uint64_t *key)
{
    uint64_t inside = rank_of(&me->key_set, known.pairs[rng_below(random, known.count)].key);
    answer given =
        me->query == QUERY_SCAN
            ? ask_records(me, inside, 1 + rng_below(random, me->rqsize))
            : ask_from(me, inside - rng_below(random, min_size(me->rqsize, inside)), is_sparse(me));
    const vcas_pair *said = me->pairs + first_from(me->pairs, given.count, known.lo);
    const vcas_pair *said_end = me->pairs + given.count;
    for (size_t i = first_from(known.pairs, known.count, given.lo);
         i < known.count && (*key = known.pairs[i].key) <= given.hi; i++) {
        if (!answer_covers(me, given, *key))
            continue;
        if (said == said_end || said->key > *key)
            return "is present, but a query left it out";
        if (said->key < *key)
            break;
        if (said++->value != known.pairs[i].value)
            return "has a wrong value in a query's answer";
    }
    if (said < said_end && (*key = said->key) <= known.hi)
        return "does not belong in a query's answer";
    return NULL;
}

const char *drill_queries(asker *me, stretch known, uint64_t times, rng *random, uint64_t *key)
{
    const char *error = NULL;
    while (times-- > 0 && !error) {
        if (me->query == QUERY_MULTISEARCH)
            error = drill_multisearch(me, known, random, key);
        else if (answers_with_pairs(me->query) || me->query == QUERY_SCAN)
            error = drill_pairs(me, known, random, key);
    }
    return error;
}
