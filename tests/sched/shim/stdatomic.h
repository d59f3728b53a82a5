/* Comes before GCC's <stdatomic.h>, and makes each atomic access a scheduling point.
 *
 * The point follows the access, so a thread can stop between loading a pointer and using it. A
 * read-modify-write has one before it too, for a stop between computing a value and offering it. */
#ifndef SCHED_SHIM_STDATOMIC_H
#define SCHED_SHIM_STDATOMIC_H

#include_next <stdatomic.h>

#include "sched/step.h"

#define SCHED_STEP()                                                                               \
    __extension__({                                                                                \
        static site sched_site = {__FILE__, __LINE__, 0, 0};                                       \
        sched_step(&sched_site);                                                                   \
    })

#define SCHED_AROUND(access)                                                                       \
    __extension__({                                                                                \
        SCHED_STEP();                                                                              \
        __auto_type sched_result = access;                                                         \
        SCHED_STEP();                                                                              \
        sched_result;                                                                              \
    })

/* GCC's header is written over these built-ins. A macro does not expand inside itself. */
#define __atomic_load(...) (__atomic_load(__VA_ARGS__), SCHED_STEP())
#define __atomic_store(...) (__atomic_store(__VA_ARGS__), SCHED_STEP())
#define __atomic_clear(...) (__atomic_clear(__VA_ARGS__), SCHED_STEP())
#define __atomic_exchange(...) (SCHED_STEP(), __atomic_exchange(__VA_ARGS__), SCHED_STEP())
#define __atomic_compare_exchange(...) SCHED_AROUND(__atomic_compare_exchange(__VA_ARGS__))
#define __atomic_test_and_set(...) SCHED_AROUND(__atomic_test_and_set(__VA_ARGS__))
#define __atomic_fetch_add(...) SCHED_AROUND(__atomic_fetch_add(__VA_ARGS__))
#define __atomic_fetch_sub(...) SCHED_AROUND(__atomic_fetch_sub(__VA_ARGS__))
#define __atomic_fetch_and(...) SCHED_AROUND(__atomic_fetch_and(__VA_ARGS__))
#define __atomic_fetch_or(...) SCHED_AROUND(__atomic_fetch_or(__VA_ARGS__))
#define __atomic_fetch_xor(...) SCHED_AROUND(__atomic_fetch_xor(__VA_ARGS__))

/* No other thread can see an object that is being initialised. */
#undef atomic_init
#define atomic_init(object, value) __atomic_store_n(object, value, __ATOMIC_RELAXED)

#endif
