# Ways to build the same sources.
#   VCAS_TINY          nodes and epochs so small that a few keys split, join and reclaim
#   VCAS_POOL_BYPASS   every node from the C library, where a sanitizer can watch it
# The test builds optimise little and keep little debug information, since compiling dominates them.

SMALL_AND_WATCHED := -DVCAS_TINY -DVCAS_POOL_BYPASS

# Ubuntu 24.04 randomises 32 bits of each mapping's address, and older sanitizers crash when one
# falls in a range of their own. AddressSanitizer minds only where the program lies, which -no-pie
# fixes. ThreadSanitizer needs randomisation off, which a container may refuse.
FIXED_ADDRESSES = $(shell setarch -R true 2>/dev/null && echo setarch -R)

ifeq ($(VARIANT),asan)
VARIANT_CPPFLAGS := $(SMALL_AND_WATCHED)
VARIANT_CFLAGS := -Og -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
VARIANT_LDFLAGS := -no-pie
endif

ifeq ($(VARIANT),tsan)
VARIANT_CPPFLAGS := -DVCAS_TINY
VARIANT_CFLAGS := -Og -g1 -fsanitize=thread
EMULATOR := $(FIXED_ADDRESSES)
endif

ifeq ($(VARIANT),clang)
override CC := clang
VARIANT_CFLAGS := -O1 -g0
endif

ifeq ($(VARIANT),aarch64)
override CC := aarch64-linux-gnu-gcc
LIBC_ONLY := 1
VARIANT_CFLAGS := -O1 -g0
EMULATOR := qemu-aarch64 -L /usr/aarch64-linux-gnu
endif

# For tests/sched. mk/sched.mk instruments structures/, through built-ins of GCC.
SCHED_VARIANTS := sched sched-pools counts
ifneq ($(filter $(SCHED_VARIANTS),$(VARIANT)),)
override CC := gcc
VARIANT_LDFLAGS := -no-pie
VARIANT_CPPFLAGS := $(if $(filter sched,$(VARIANT)),$(SMALL_AND_WATCHED))
VARIANT_CPPFLAGS += $(if $(filter sched-pools,$(VARIANT)),-DVCAS_TINY)
endif
