#include "memory/depot/reserve.h"

enum {
    LEAST_IDLE = SIZED(8, 1) * PAGE_BYTES,
    MOST_REGRET = SIZED(16, 1) * SEGMENT_BYTES,
};

static bool is_large(page_reserve *reserve)
{
    return atomic_load(&reserve->used) >= LARGE_RESERVE;
}

/* How much to keep in idle pages. A large reserve has room for the unused part of a huge page. One
 * whose garbage comes in waves learns their height, and stops paying the system for each. */
static int64_t idle_allowance(page_reserve *reserve)
{
    int64_t used = atomic_load(&reserve->used), regretted = atomic_load(&reserve->regretted);
    int64_t least = used >= LARGE_RESERVE ? 2 * SEGMENT_BYTES : LEAST_IDLE;
    int64_t most_regret = used >= LARGE_RESERVE ? MOST_REGRET : SEGMENT_BYTES;
    return least + used / 8 + (regretted < most_regret ? regretted : most_regret);
}

static bool claim_idle(page_reserve *reserve, page *empty)
{
    uint64_t lines = atomic_load(&empty->free_lines);
    if (lines != ALL_LINES || !atomic_compare_exchange_strong(&empty->free_lines, &lines, 0))
        return false;
    atomic_fetch_sub(&reserve->idle, PAGE_BYTES);
    return true;
}

static bool claim_absent(page_reserve *reserve, page *empty)
{
    page_role role = atomic_load(&empty->role), taken = {.kind = PAGE_TAKEN};
    if (role.kind != PAGE_ABSENT || !atomic_compare_exchange_strong(&empty->role, &role, taken))
        return false;
    if (role.released)
        atomic_fetch_add(&reserve->regretted, PAGE_BYTES);
    return true;
}

/* Gives back the idle pages of a segment, a run of neighbours at a time. */
static void release_segment(page_reserve *reserve, segment *home, bool unasked)
{
    /* Or the kernel would fill the holes again. */
    if (atomic_exchange(&home->huge, false))
        os_use_small_pages(home, SEGMENT_BYTES);
    page_role absent = {.kind = PAGE_ABSENT, .released = unasked};
    for (size_t start = FIRST_PAGE, end; start < SEGMENT_PAGES; start = end + 1) {
        for (end = start; end < SEGMENT_PAGES && claim_idle(reserve, &home->pages[end]);)
            end++;
        if (end > start)
            os_release(page_memory(&home->pages[start]), (end - start) * PAGE_BYTES);
        for (size_t number = start; number < end; number++) {
            atomic_store(&home->pages[number].role, absent);
            page_mark(&home->pages[number], PAGE_ABSENT);
        }
    }
}

static void release(page_reserve *reserve, int64_t bytes, bool unasked)
{
    int64_t goal = atomic_load(&reserve->idle) - bytes;
    /* Other threads may be emptying pages as fast, so the rounds are counted too. */
    for (; bytes > 0 && atomic_load(&reserve->idle) > goal; bytes -= PAGE_BYTES) {
        page *last = segments_last(&reserve->segments, PAGE_IDLE);
        if (!last)
            return;
        release_segment(reserve, segment_of(last), unasked);
    }
}

void reserve_release(page_reserve *reserve)
{
    release(reserve, atomic_load(&reserve->idle), false);
    atomic_store(&reserve->regretted, 0);
}

void reserve_give(page_reserve *reserve, page *home, uint64_t lines)
{
    uint64_t before = atomic_fetch_add(&home->free_lines, lines); /* one instruction, unlike or */
    unsigned kind = lines_kind(before | lines);
    if (kind != lines_kind(before))
        page_mark(home, kind);
    if (kind != PAGE_IDLE)
        return;
    atomic_fetch_sub(&reserve->used, PAGE_BYTES);
    int64_t idle = atomic_fetch_add(&reserve->idle, PAGE_BYTES) + PAGE_BYTES;
    int64_t allowance = idle_allowance(reserve);
    /* Some more than the excess, so that the next page does not bring another system call. */
    if (idle > allowance)
        release(reserve, idle - allowance + (int64_t)min_size(allowance / 4, SEGMENT_BYTES), true);
}

/* A huge page is resident as a whole, so the segment's absent pages become idle ones. */
static void make_huge(page_reserve *reserve, segment *home)
{
    if (atomic_exchange(&home->huge, true))
        return;
    for (size_t number = FIRST_PAGE; number < SEGMENT_PAGES; number++) {
        if (claim_absent(reserve, &home->pages[number])) {
            atomic_fetch_add(&reserve->idle, PAGE_BYTES);
            atomic_store(&home->pages[number].free_lines, ALL_LINES);
            page_mark(&home->pages[number], PAGE_IDLE);
        }
    }
    os_use_huge_pages(home, SEGMENT_BYTES);
}

static page *claim_first(page_reserve *reserve)
{
    for (;;) {
        size_t segments = atomic_load(&reserve->segments.count);
        page *empty;
        if ((empty = segments_first(&reserve->segments, PAGE_IDLE))) {
            if (claim_idle(reserve, empty))
                return empty;
        } else if ((empty = segments_first(&reserve->segments, PAGE_ABSENT))) {
            if (!claim_absent(reserve, empty))
                continue;
            if (is_large(reserve))
                make_huge(reserve, segment_of(empty));
            return empty;
        } else if (!segments_grow(&reserve->segments, segments, is_large(reserve))) {
            return NULL;
        }
    }
}

page *reserve_take(page_reserve *reserve)
{
    page *empty = claim_first(reserve);
    if (empty)
        atomic_fetch_add(&reserve->used, PAGE_BYTES);
    return empty;
}

size_t reserve_bytes(page_reserve *reserve)
{
    int64_t pages = atomic_load(&reserve->used) + atomic_load(&reserve->idle);
    size_t headers = atomic_load(&reserve->segments.count) * FIRST_PAGE * PAGE_BYTES;
    return headers + (pages < 0 ? 0 : (size_t)pages);
}
