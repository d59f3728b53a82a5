#include "generate.h"

#include "support.h"

static uint64_t spread(const generator *g, uint64_t index)
{
    return g->run ? index + index / g->run * g->gap : index;
}

uint64_t generator_key(const generator *g, uint64_t index)
{
    if (g->extremes && 2 * index >= g->keys)
        return UINT64_MAX - spread(g, g->keys - 1 - index);
    return spread(g, index);
}

static uint64_t fresh_value(generator *g)
{
    uint64_t n = g->values++;
    if (!g->extremes)
        return n;
    return n % 2 ? UINT64_MAX - n / 2 : n / 2;
}

static bool chance(generator *g, unsigned percent)
{
    return rng_below(&g->random, 100) < percent;
}

/* During a sweep, half of the reads fall where the updates are. */
static uint64_t any_index(generator *g)
{
    if (g->sweep == 0 || chance(g, 50))
        return rng_below(&g->random, g->keys);
    return (g->cursor + g->keys - rng_magnitude(&g->random, g->keys)) % g->keys;
}

static uint64_t update_index(generator *g)
{
    if (g->sweep == 0 || chance(g, 10))
        return any_index(g);
    g->cursor = (g->cursor + (g->sweep > 0 ? 1 : g->keys - 1)) % g->keys;
    return g->cursor;
}

static void draw_update(generator *g, operation *op)
{
    bool adds = chance(g, g->add_percent);
    if (is_queue(g->table)) {
        unsigned *backlog = &g->backlog[op->thread];
        adds = adds && (g->max_backlog == 0 || *backlog < g->max_backlog);
        *backlog = adds ? *backlog + 1 : *backlog - (*backlog > 0);
        op->kind = adds ? OP_ENQUEUE : OP_DEQUEUE;
    } else {
        adds = adds || !g->table->remove;
        op->kind = adds ? OP_INSERT : OP_REMOVE;
        if (adds && g->table->put && chance(g, 30))
            op->kind = OP_PUT;
        op->key = generator_key(g, update_index(g));
    }
    if (adds)
        op->value = fresh_value(g);
}

static void draw_bounds(generator *g, operation *op)
{
    uint64_t lo = any_index(g);
    uint64_t hi = lo + rng_magnitude(&g->random, g->keys);
    op->key = generator_key(g, lo);
    op->hi = generator_key(g, hi < g->keys ? hi : g->keys - 1);
    if (chance(g, 25)) {
        op->key = 0;
        op->hi = UINT64_MAX;
    } else if (chance(g, 4)) {
        op->key = op->hi;
        op->hi = generator_key(g, lo);
    }
}

static size_t draw_capacity(generator *g)
{
    return chance(g, 50) ? g->keys : rng_magnitude(&g->random, g->keys + 1);
}

static bool can_draw(const generator *g, const history *h, operation_kind kind)
{
    if (kind == OP_TAKE && h->snapshot_count == HISTORY_SNAPSHOTS)
        return false;
    if ((kind == OP_RANGE_AT || kind == OP_RELEASE) && h->snapshot_count == 0)
        return false;
    return supports(g->table, kind);
}

static bool draw_read_kind(generator *g, const history *h, operation *op)
{
    static const unsigned weights[OP_KINDS] = {
        [OP_FIND] = 24, [OP_TAKE] = 4,    [OP_RANGE_AT] = 10,   [OP_RELEASE] = 1,   [OP_RANGE] = 24,
        [OP_SUCC] = 8,  [OP_FIND_IF] = 8, [OP_MULTISEARCH] = 8, [OP_RANGE_SUM] = 6, [OP_SIZE] = 4,
        [OP_ITH] = 8,   [OP_HEIGHT] = 1,  [OP_PEEK] = 12,       [OP_SCAN] = 12,
    };
    unsigned total = 0;
    for (operation_kind kind = OP_FIND; kind < OP_KINDS; kind++) {
        if (!can_draw(g, h, kind))
            continue;
        total += weights[kind];
        if (rng_below(&g->random, total) < weights[kind])
            op->kind = kind;
    }
    return total > 0;
}

static void draw_read_arguments(generator *g, const history *h, operation *op)
{
    operation_kind kind = op->kind;
    if (kind == OP_RANGE || kind == OP_RANGE_AT || kind == OP_FIND_IF || kind == OP_RANGE_SUM)
        draw_bounds(g, op);
    if (kind == OP_RANGE || kind == OP_RANGE_AT || kind == OP_SUCC || kind == OP_SCAN)
        op->capacity = draw_capacity(g);
    if (kind == OP_FIND || kind == OP_SUCC)
        op->key = generator_key(g, any_index(g));
    if (kind == OP_FIND_IF)
        op->value = 1 + rng_magnitude(&g->random, g->keys);
    if (kind == OP_ITH)
        op->key = chance(g, 2) ? SIZE_MAX : rng_magnitude(&g->random, g->keys + 1);
    if (kind == OP_RANGE_AT || kind == OP_RELEASE)
        op->snapshot = (unsigned)rng_below(&g->random, h->snapshot_count);
    if (kind == OP_MULTISEARCH) {
        op->capacity = rng_magnitude(&g->random, MULTISEARCH_MAX + 1);
        for (size_t i = 0; i < op->capacity; i++)
            op->keys[i] = generator_key(g, any_index(g));
    }
}

operation *generate_operation(generator *g, history *h, unsigned thread)
{
    operation op = {.thread = thread};
    if (!chance(g, g->update_percent) && draw_read_kind(g, h, &op))
        draw_read_arguments(g, h, &op);
    else
        draw_update(g, &op);
    return history_add(h, &op);
}

void generate_history(generator *g, history *h, unsigned threads, size_t each)
{
    for (size_t i = 0; i < each; i++)
        for (unsigned thread = 0; thread < threads; thread++)
            generate_operation(g, h, thread);
}
