# make sched ARGS='--structure VcasCT-64 --test pct --effort 5'    controlled schedules
# make sched F=structures/trees/x.c       the same on that file's structures, building no others
# make sched-pools                        with the real node pools

.PHONY: sched sched-pools run-sched

sched sched-pools:
	@$(SUBMAKE) VARIANT=$@ run-sched

$(BUILD)/obj/tests/sched/%.o: INCLUDES += -Itests
tidy/tests/sched/%: TIDY_FLAGS += -Itests

ifneq ($(filter sched sched-pools,$(VARIANT)),)
SCHED_SANITIZER := $(if $(filter sched,$(VARIANT)),-fsanitize=address)
SCHED_HEAP := malloc calloc realloc aligned_alloc free
SCHED_WRAPPED := os_allocate os_free os_trusts_cpu_ticks sched_yield

$(BUILD)/obj/structures/%.o: VARIANT_CPPFLAGS += -Itests/sched/shim -Itests \
	$(foreach name,$(SCHED_HEAP),-D$(name)=heap_$(name))
$(BUILD)/obj/structures/%.o: VARIANT_CFLAGS += -Og -g1 $(SCHED_SANITIZER) --param asan-globals=0

SCHED_SOURCES := $(wildcard tests/sched/*.c) $(addprefix harness/common/,errors.c flags.c parse.c) \
	$(addprefix harness/check/,generate.c history.c linearize.c model.c operation.c print.c shrink.c)
SCHED_SUBJECTS := $(or $(F),$(call sources,structures))
SCHED := $(BUILD)/$(if $(F),one,all)

# Phony, because F may have changed.
.PHONY: $(SCHED)
$(SCHED): $(sort $(call objects,$(SCHED_SOURCES) $(SCHED_SUBJECTS)) $(CORE_OBJECTS))
	$(CC) $(ALL_LDFLAGS) $(SCHED_SANITIZER) $(SCHED_WRAPPED:%=-Wl,--wrap=%) $^ -lm -o $@

run-sched: $(SCHED)
	$< $(ARGS)
endif
