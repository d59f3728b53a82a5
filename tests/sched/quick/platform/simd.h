/* Only the portable searches. The vector ones take no steps, and most of the time to compile. */
#ifndef SCHED_QUICK_PLATFORM_SIMD_H
#define SCHED_QUICK_PLATFORM_SIMD_H

#include "platform/base.h"

#pragma push_macro("__x86_64__")
#pragma push_macro("__aarch64__")
#undef __x86_64__
#undef __aarch64__
#include_next "platform/simd.h"
#pragma pop_macro("__aarch64__")
#pragma pop_macro("__x86_64__")

#endif
