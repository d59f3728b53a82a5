/* The steps of platform/simd_lanes.h in NEON; platform/simd_lanes_x86.h says what each does. */
#ifndef PLATFORM_SIMD_LANES_NEON_H
#define PLATFORM_SIMD_LANES_NEON_H

#include <arm_neon.h>

#include "platform/simd.h"

ALWAYS_INLINE size_t count_low_bits(simd level, uint64_t bits, size_t count)
{
    (void)level;
    return (size_t)__builtin_popcountll(bits & ((UINT64_C(1) << count) - 1));
}

/* Through bytes, which may alias anything. */
ALWAYS_INLINE int8x16_t load_neon(const void *address)
{
    return vld1q_s8(address);
}

/* Searching */

ALWAYS_INLINE uint32x4_t four_less(size_t width, const char *lanes, int64_t sought)
{
    if (width == 4)
        return vcltq_s32(vreinterpretq_s32_s8(load_neon(lanes)), vdupq_n_s32((int32_t)sought));
    uint64x2_t low = vcltq_s64(vreinterpretq_s64_s8(load_neon(lanes)), vdupq_n_s64(sought));
    uint64x2_t high = vcltq_s64(vreinterpretq_s64_s8(load_neon(lanes + 16)), vdupq_n_s64(sought));
    return vuzp1q_u32(vreinterpretq_u32_u64(low), vreinterpretq_u32_u64(high));
}

/* Bit i in element i, for each of eight lanes that is less than `sought`. */
ALWAYS_INLINE uint16x8_t eight_less(size_t width, const char *lanes, int64_t sought)
{
    const uint16x8_t bits = {1, 2, 4, 8, 16, 32, 64, 128};
    if (width == 2)
        return vandq_u16(
            bits, vcltq_s16(vreinterpretq_s16_s8(load_neon(lanes)), vdupq_n_s16((int16_t)sought)));
    uint32x4_t low = four_less(width, lanes, sought);
    uint32x4_t high = four_less(width, lanes + 4 * width, sought);
    return vandq_u16(bits, vuzp1q_u16(vreinterpretq_u16_u32(low), vreinterpretq_u16_u32(high)));
}

ALWAYS_INLINE uint64_t sixteen_less(size_t width, const char *lanes, int64_t sought)
{
    return vaddvq_u16(vsliq_n_u16(eight_less(width, lanes, sought),
                                  eight_less(width, lanes + 8 * width, sought), 8));
}

ALWAYS_INLINE uint64_t block_less(simd level, size_t width, const char *block, int64_t sought)
{
    (void)level;
    if (width == 8)
        return vaddvq_u16(eight_less(width, block, sought));
    uint64_t less = sixteen_less(width, block, sought);
    return width == 4 ? less : less | sixteen_less(width, block + 32, sought) << 16;
}

ALWAYS_INLINE size_t blocks_at_once(simd level)
{
    (void)level;
    return 1;
}

/* Copying */

ALWAYS_INLINE size_t join_bytes(simd level, size_t width)
{
    (void)level, (void)width;
    return 16;
}

ALWAYS_INLINE void join_step(size_t bytes, char *to, const char *head, const char *tail, size_t cut)
{
    (void)bytes;
    const int16x8_t places = {0, 2, 4, 6, 8, 10, 12, 14};
    uint8x16_t before = vreinterpretq_u8_u16(vcltq_s16(places, vdupq_n_s16((int16_t)cut)));
    vst1q_s8((int8_t *)to, vbslq_s8(before, load_neon(head), load_neon(tail)));
}

/* Unpacking */

ALWAYS_INLINE void store_two(vcas_pair *out, int64x2_t lanes, uint64_t base, const uint64_t *values)
{
    uint64x2_t keys = vaddq_u64(vreinterpretq_u64_s64(lanes), vdupq_n_u64(base));
    uint64x2_t held = vld1q_u64(values);
    vst1q_u8((uint8_t *)out, vreinterpretq_u8_u64(vzip1q_u64(keys, held)));
    vst1q_u8((uint8_t *)(out + 1), vreinterpretq_u8_u64(vzip2q_u64(keys, held)));
}

ALWAYS_INLINE void unpack_four(size_t width, vcas_pair *out, const char *lanes, uint64_t base,
                               const uint64_t *values)
{
    if (width == 8) {
        store_two(out, vreinterpretq_s64_s8(load_neon(lanes)), base, values);
        store_two(out + 2, vreinterpretq_s64_s8(load_neon(lanes + 16)), base, values + 2);
        return;
    }
    int32x4_t four = width == 2 ? vmovl_s16(vreinterpret_s16_s8(vld1_s8((const int8_t *)lanes)))
                                : vreinterpretq_s32_s8(load_neon(lanes));
    store_two(out, vmovl_s32(vget_low_s32(four)), base, values);
    store_two(out + 2, vmovl_high_s32(four), base, values + 2);
}

/* NEON has no masked load. */
enum { UNPACKS_PART = false };

ALWAYS_INLINE void unpack_step(simd level, size_t width, vcas_pair *out, const char *lanes,
                               uint64_t base, const uint64_t *values, size_t count)
{
    (void)level, (void)count;
    unpack_four(width, out, lanes, base, values);
    unpack_four(width, out + 4, lanes + 4 * width, base, values + 4);
}

#endif
