/* platform/simd_lanes.h against plain loops: at every level that the CPU has, every width, count
 * and index, with lanes at both ends of their range and around 0. Every array ends at a page that
 * faults. This needs only libc, so that it also runs on an emulated CPU. It prints TAP. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "common/random.h"
#include "platform/simd_lanes.h"

enum { MOST = 63, PADDED = 128, STARTS = 3, JUNK = 0x5a };

typedef struct variant {
    simd level;
    size_t width;
    int64_t start; /* lane i is start + 2 i + 1 */
} variant;

static rng random_bits = {1};
static char *ends[3];

/* Room for `bytes` before a faulting page, with junk there and in the vector before. */
static void *fenced(size_t which, size_t bytes)
{
    if (!ends[which]) {
        size_t page = (size_t)sysconf(_SC_PAGESIZE);
        char *pages =
            mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (pages == MAP_FAILED || mprotect(pages + page, page, PROT_NONE) != 0) {
            perror("cannot map the arrays");
            exit(1);
        }
        ends[which] = pages + page;
    }
    memset(ends[which] - bytes - LANES_BLOCK, JUNK, bytes + LANES_BLOCK);
    return ends[which] - bytes;
}

static bool junk_precedes(const void *array)
{
    for (int back = 1; back <= LANES_BLOCK; back++) {
        if (((const char *)array)[-back] != JUNK)
            return false;
    }
    return true;
}

static int64_t nth(variant v, size_t index)
{
    return v.start + 2 * (int64_t)index + 1;
}

/* `count` ascending lanes, and then random ones. */
static void *make_lanes(variant v, size_t count, size_t capacity)
{
    void *lanes = fenced(0, capacity * v.width);
    for (size_t i = 0; i < capacity; i++)
        lane_set(v.width, lanes, i, i < count ? nth(v, i) : (int64_t)rng_next(&random_bits));
    return lanes;
}

/* Every lane and gap in turn, and then the least and the greatest value. */
static int64_t probe(variant v, size_t count, size_t turn)
{
    int64_t greatest = lane_greatest(v.width);
    return turn <= 2 * count ? v.start + (int64_t)turn : turn % 2 ? -greatest - 1 : greatest;
}

static size_t count_less(variant v, size_t count, int64_t sought)
{
    size_t less = 0;
    for (size_t i = 0; i < count; i++)
        less += nth(v, i) < sought;
    return less;
}

static bool ranks(variant v)
{
    for (size_t capacity = 0; capacity <= MOST; capacity += 1 + (capacity < 24) * 5) {
        for (size_t count = 0; count <= capacity; count++) {
            const void *lanes = make_lanes(v, count, capacity);
            for (size_t turn = 0; turn <= 2 * count + 2; turn++) {
                int64_t sought = probe(v, count, turn);
                if (lanes_rank(v.level, v.width, lanes, count, capacity, sought) !=
                    count_less(v, count, sought))
                    return false;
            }
        }
    }
    return true;
}

static bool ranks_padded(variant v)
{
    for (size_t capacity = 1; capacity <= PADDED; capacity *= 2) {
        for (size_t count = 0; count < capacity; count++) {
            void *lanes = make_lanes(v, count, capacity);
            for (size_t i = count; i < capacity; i++)
                lane_set(v.width, lanes, i, lane_greatest(v.width));
            for (size_t turn = 0; turn <= 2 * count + 2; turn++) {
                int64_t sought = probe(v, count, turn);
                if (lanes_rank_padded(v.level, v.width, lanes, capacity, sought) !=
                    count_less(v, count, sought))
                    return false;
            }
        }
    }
    return true;
}

static bool splices_once(variant v, size_t count, splice splice)
{
    size_t total = count + splice.adds - splice.drops;
    void *to = fenced(1, total * v.width);
    lanes_splice(v.level, v.width, to, make_lanes(v, count, count), count, splice, v.start);
    for (size_t i = 0; i < total; i++) {
        int64_t lane = i < splice.at                   ? nth(v, i)
                       : i == splice.at && splice.adds ? v.start
                                                       : nth(v, i + count - total);
        if (lane_get(v.width, to, i) != lane)
            return false;
    }
    return junk_precedes(to);
}

static bool splices(variant v)
{
    bool good = true;
    for (size_t count = 0; count <= MOST; count++) {
        for (size_t at = 0; at <= count; at++) {
            good &= count == MOST || splices_once(v, count, (splice){at, false, true});
            good &= at == count || splices_once(v, count, (splice){at, true, false});
            good &= at == count || splices_once(v, count, (splice){at, true, true});
        }
    }
    return good;
}

static bool unpacks(variant v)
{
    for (size_t count = 0; count <= MOST; count++) {
        for (size_t room = count; room <= count + LANES_UNPACKED; room++) {
            const void *lanes = make_lanes(v, count, count + LANES_UNPACKED);
            uint64_t *values = fenced(1, count * sizeof *values), base = rng_next(&random_bits);
            vcas_pair *out = fenced(2, room * sizeof *out);
            for (size_t i = 0; i < count; i++)
                values[i] = rng_next(&random_bits);
            lanes_unpack(v.level, v.width, out, room, lanes, base, values, count,
                         min_size(count + rng_below(&random_bits, 2 * count + 1), MOST));
            for (size_t i = 0; i < count; i++) {
                if (out[i].key != base + (uint64_t)nth(v, i) || out[i].value != values[i])
                    return false;
            }
            if (!junk_precedes(out))
                return false;
        }
    }
    return true;
}

int main(void)
{
    static const struct {
        const char *name;
        bool (*holds)(variant v);
    } tests[] = {
        {"rank", ranks}, {"padded rank", ranks_padded}, {"splice", splices}, {"unpack", unpacks}};
    int number = 0, failures = 0;
#ifdef SIMDE_STAND_IN_IMMINTRIN_H
    simd_level = SIMD_AVX512;
#endif
    simd widest = simd_level;
    for (simd level = SIMD_PORTABLE; level <= widest; level++) {
        simd_level = level;
        for (size_t width = 2; width <= 8; width *= 2) {
            int64_t greatest = lane_greatest(width);
            /* The last takes the longest array up to the greatest value. */
            const int64_t starts[STARTS] = {-greatest - 1, -MOST, greatest - 2 * (PADDED - 1)};
            for (size_t test = 0; test < sizeof tests / sizeof *tests; test++) {
                bool good = true;
                for (size_t i = 0; i < STARTS; i++)
                    good &= tests[test].holds((variant){level, width, starts[i]});
                failures += !good;
                printf("%s %d - %s, %s, %zu bytes\n", good ? "ok" : "not ok", ++number,
                       tests[test].name, simd_name(), width);
            }
        }
    }
    printf("1..%d\n", number);
    return failures > 0;
}
