#include "trace.h"

#include <string.h>

#include "memory/thread_id.h"

enum { STACK_REACH = 8 << 20 };

observer *trace_observer;

static void observe(const volatile void *memory, size_t size, bool write)
{
    uintptr_t address = (uintptr_t)memory;
    if (trace_observer && size > 0 &&
        address - (uintptr_t)__builtin_frame_address(0) >= STACK_REACH &&
        address - (uintptr_t)&this_thread_id >= sizeof this_thread_id)
        trace_observer(address, size, write);
}

void trace_become(unsigned thread)
{
    static thread_id ids[TRACE_THREADS];
    static unsigned current;
    ids[current] = this_thread_id;
    this_thread_id = ids[thread];
    current = thread;
}

void *trace_memmove(void *to, const void *from, size_t size)
{
    observe(from, size, false);
    observe(to, size, true);
    return memmove(to, from, size);
}

void *trace_memcpy(void *to, const void *from, size_t size)
{
    return trace_memmove(to, from, size);
}

void *trace_memset(void *to, int byte, size_t size)
{
    observe(to, size, true);
    return memset(to, byte, size);
}

/* NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses): the compiler's names.
 * Only one thread runs, so an atomic access is a plain one, and the orders go unused. */
#define HOOK(type, name, parameters, ...)                                                          \
    type __tsan_##name parameters;                                                                 \
    type __tsan_##name parameters                                                                  \
    {                                                                                              \
        __VA_ARGS__;                                                                               \
    }

#define ORDER int order __attribute__((unused))

#define PLAIN(size)                                                                                \
    HOOK(void, read##size, (void *p), observe(p, size, false))                                     \
    HOOK(void, write##size, (void *p), observe(p, size, true))

#define UPDATE(type, name, result)                                                                 \
    HOOK(type, name, (type * p, type v, ORDER), observe(p, sizeof v, true); type old = *p;         \
         *p = (type)(result); return old)

/* A CAS that fails takes the line all the same. */
#define CAS(type, name)                                                                            \
    HOOK(                                                                                          \
        bool, name, (type * p, type * expected, type v, ORDER), observe(p, sizeof v, true);        \
        return __atomic_compare_exchange_n(p, expected, v, 0, __ATOMIC_RELAXED, __ATOMIC_RELAXED))

#define ATOMIC(type, name)                                                                         \
    HOOK(type, name##_load, (type * p, ORDER), observe(p, sizeof *p, false); return *p)            \
    UPDATE(type, name##_store, v)                                                                  \
    UPDATE(type, name##_exchange, v)                                                               \
    UPDATE(type, name##_fetch_add, old + v)                                                        \
    UPDATE(type, name##_fetch_sub, old - v)                                                        \
    UPDATE(type, name##_fetch_and, v &old)                                                         \
    UPDATE(type, name##_fetch_or, old | v)                                                         \
    UPDATE(type, name##_fetch_xor, old ^ v)                                                        \
    CAS(type, name##_compare_exchange_strong)                                                      \
    CAS(type, name##_compare_exchange_weak)

HOOK(void, init, (void), return )
HOOK(void, atomic_thread_fence, (ORDER), return )
HOOK(void, atomic_signal_fence, (ORDER), return )
HOOK(void, read_range, (void *p, size_t size), observe(p, size, false))
HOOK(void, write_range, (void *p, size_t size), observe(p, size, true))
PLAIN(1)
PLAIN(2)
PLAIN(4)
PLAIN(8)
PLAIN(16)
ATOMIC(uint8_t, atomic8)
ATOMIC(uint16_t, atomic16)
ATOMIC(uint32_t, atomic32)
ATOMIC(uint64_t, atomic64)
/* NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses) */
