/* Counts cache lines. Four threads take turns, a whole operation each, over caches that never
 * evict.
 *
 * A write is shared if another thread has the line, and so loses it. A line is global while half of
 * the last 32 operations of some kind have touched it, which no thread's own line is. */
#include <stdio.h>
#include <string.h>

#include "common/errors.h"
#include "counts.h"
#include "versioning/clock.h"

enum { TABLE_BITS = 19, OPERATIONS = 8000, AMORTISED = 16 };

typedef enum kind { FIND, UPDATE, SHORT_QUERY, LONG_QUERY, SNAPSHOT, KINDS } kind;
enum { READ, WRITTEN, SHARED_WRITTEN, GLOBAL_READ, GLOBAL_MISSED, GLOBAL_WRITTEN, COLUMNS };

typedef unsigned percentages[KINDS];

typedef struct line {
    uintptr_t number;
    uint32_t last_read, last_write; /* numbers of operations */
    struct window {
        uint32_t touched; /* a bit for each operation of the kind, back from `turn` */
        uint32_t turn;
    } windows[KINDS];
    uint8_t holders, writers; /* a bit for each thread */
} line;

typedef struct row {
    uint64_t operations, lines[COLUMNS];
    uint64_t foreign_writes; /* to lines that another thread has written */
} row;

static struct {
    line *lines;
    size_t used;
    uint32_t operation, turns[KINDS];
    unsigned thread;
    kind kind;
    row rows[KINDS];
} caches;

static line *line_of(uintptr_t number)
{
    size_t i = number * 0x9e3779b97f4a7c15 >> (64 - TABLE_BITS);
    while (caches.lines[i].number != number && caches.lines[i].number != 0)
        i = (i + 1) % (1 << TABLE_BITS);
    if (caches.lines[i].number == 0 && ++caches.used > (7 << TABLE_BITS) / 8)
        fail("the table of cache lines is full");
    caches.lines[i].number = number;
    return &caches.lines[i];
}

static uint32_t recent_touches(const line *l, kind kind)
{
    uint32_t age = caches.turns[kind] - l->windows[kind].turn;
    return age < 32 ? l->windows[kind].touched << age : 0;
}

static bool is_global(const line *l)
{
    for (kind kind = 0; kind < KINDS; kind++) {
        if (l->windows[kind].touched > 1 && __builtin_popcount(recent_touches(l, kind)) >= 16)
            return true;
    }
    return false;
}

static void touch(line *l, bool write)
{
    uint64_t *counts = caches.rows[caches.kind].lines;
    unsigned own = 1U << caches.thread;
    uint32_t *last = write ? &l->last_write : &l->last_read;
    if (*last == caches.operation)
        return;
    *last = caches.operation;
    l->windows[caches.kind] =
        (struct window){recent_touches(l, caches.kind) | 1, caches.turns[caches.kind]};
    bool global = is_global(l);
    counts[write ? WRITTEN : READ]++;
    counts[write ? GLOBAL_WRITTEN : GLOBAL_READ] += global;
    counts[GLOBAL_MISSED] += global && !(l->holders & own);
    counts[SHARED_WRITTEN] += write && (l->holders & ~own);
    caches.rows[caches.kind].foreign_writes += write && (l->writers & ~own);
    l->writers |= write ? own : 0;
    l->holders = (uint8_t)(write ? own : l->holders | own);
}

static void watch(uintptr_t address, size_t size, bool write)
{
    for (uintptr_t n = address / CACHE_LINE; n <= (address + size - 1) / CACHE_LINE; n++)
        touch(line_of(n), write);
}

/* Half of the updates of a map change nothing, as in the driver. */
static operation draw(specimen *s, kind kind)
{
    bool queue = is_queue(s->on.table), adds = rng_below(&s->random, 2);
    operation op = {.kind = queue ? OP_PEEK : OP_FIND, .key = rng_below(&s->random, 2 * s->size)};
    if (kind == UPDATE && queue)
        op.kind = adds ? OP_ENQUEUE : OP_DEQUEUE;
    else if (kind == UPDATE)
        op.kind = adds ? OP_INSERT : OP_REMOVE;
    else if (kind == SNAPSHOT)
        op.kind = OP_TAKE;
    else if (kind != FIND)
        op.kind = queue ? OP_SCAN : OP_RANGE;
    op.capacity = kind == SHORT_QUERY ? 8 : 1024;
    op.hi = op.key + op.capacity - 1;
    return op;
}

static void run(specimen *s, const percentages mix, unsigned operations)
{
    memset(caches.rows, 0, sizeof caches.rows);
    for (unsigned i = 0; i < operations; i++) {
        caches.operation++;
        caches.kind = 0;
        for (uint64_t roll = rng_below(&s->random, 100); roll >= mix[caches.kind]; caches.kind++)
            roll -= mix[caches.kind];
        trace_become(caches.thread = ++caches.turns[caches.kind] % TRACE_THREADS);
        caches.rows[caches.kind].operations++;
        vcas_snapshot *snapshot;
        specimen_perform(s, draw(s, caches.kind), &snapshot, watch);
        if (caches.kind == SNAPSHOT)
            specimen_perform(s, (operation){.kind = OP_RELEASE}, &snapshot, watch);
    }
}

static void measure(specimen *s, const percentages mix, unsigned operations)
{
    run(s, mix, operations); /* warms the caches */
    run(s, mix, operations);
}

static void print_row(const structure *table, const char *clock, kind kind, const char *name)
{
    const row *r = &caches.rows[kind];
    printf("# | %s | %s | %s |", table->name, clock, name);
    for (size_t column = 0; column < COLUMNS; column++)
        printf(" %.3f |", (double)r->lines[column] / (double)r->operations);
    putchar('\n');
}

static void count_lines(const trial *t, vcas_clock clock)
{
    static const char *const clocks[] = {"-", "counter", "optimistic", "hardware"};
    static const percentages mixed = {
        [FIND] = 33, [UPDATE] = 50, [SHORT_QUERY] = 15, [LONG_QUERY] = 2};
    const structure *table = t->table;
    const row *finds = &caches.rows[FIND], *updates = &caches.rows[UPDATE];
    bool queue = is_queue(table);
    /* A baseline's counts are only reported. */
    bool ours = (table->traits & VERSIONED) || !(table->traits & ATOMIC_QUERIES);
    uint64_t size = !is_tree(table) ? 100 : t->effort < 1 ? 10000 : 100000;
    unsigned operations = t->effort < 1 ? OPERATIONS / 2 : 4 * OPERATIONS;
    memset(caches.lines, 0, caches.used ? sizeof(line) << TABLE_BITS : 0);
    caches.used = 0;
    specimen s = specimen_create(t, (structure_options){.clock = clock}, size);

    measure(&s, mixed, operations);
    print_row(table, clocks[clock], FIND, queue ? "peek" : "find");
    print_row(table, clocks[clock], UPDATE, "update");
    print_row(table, clocks[clock], SHORT_QUERY, queue ? "scan 8" : "range 8");
    print_row(table, clocks[clock], LONG_QUERY, queue ? "scan 1024" : "range 1024");
    if (finds->lines[GLOBAL_READ] == 0 || updates->lines[SHARED_WRITTEN] == 0)
        reject("no sharing was seen");
    /* A find announces its epoch in a line of its own, which a collection reads now and then. */
    if (ours && !queue && (finds->lines[GLOBAL_WRITTEN] > 0 || finds->foreign_writes > 0))
        reject("beside updates, finds write lines that are not their own");
    /* Half of a list is global, and so are both ends of a queue. */
    if (ours && is_tree(table) && updates->lines[GLOBAL_WRITTEN] * AMORTISED > updates->operations)
        reject("updates write a global line more than once in %d", AMORTISED);

    run(&s, (percentages){[FIND] = 100}, TRACE_THREADS);
    run(&s, (percentages){[FIND] = 100}, operations / 8);
    if (ours && !queue && finds->lines[SHARED_WRITTEN] > 0)
        reject("finds write shared lines");

    if (supports(table, OP_TAKE)) {
        measure(&s, (percentages){[SNAPSHOT] = 100}, operations / 8);
        print_row(table, clocks[clock], SNAPSHOT, "take and release");
    }
}

void test_lines(const trial *t)
{
    caches.lines = allocate((size_t)1 << TABLE_BITS, sizeof(line));
    puts("# | structure | clock | operation | read | written | shared written | global read "
         "| global missed | global written |\n# |---|---|---|---|---|---|---|---|---|");
    if (!(t->table->traits & VERSIONED)) {
        count_lines(t, VCAS_CLOCK_DEFAULT);
        return;
    }
    for (vcas_clock clock = VCAS_CLOCK_COUNTER; clock <= VCAS_CLOCK_HARDWARE; clock++) {
        if (clock_available(clock))
            count_lines(t, clock);
    }
}
