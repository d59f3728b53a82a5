/* Forced inlining changes no step, and with a sanitizer it multiplies the time to compile. */
#ifndef SCHED_QUICK_PLATFORM_BASE_H
#define SCHED_QUICK_PLATFORM_BASE_H

#include_next "platform/base.h"

#undef ALWAYS_INLINE
#define ALWAYS_INLINE static inline

#endif
