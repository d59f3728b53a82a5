# make test-numa                 boots guests with four NUMA nodes, and tests placement in them
# make test-numa KERNEL=FILE     with that kernel, in place of the distribution's

.PHONY: test-numa

KERNEL ?= build/numa/vmlinuz

build/numa/vmlinuz:
	tests/numa/fetch-kernel.sh $@

build/numa/probe.so: $(call objects,tests/numa/probe.c)
	@mkdir -p $(@D)
	$(CC) $(ALL_LDFLAGS) -shared $< -lnuma -o $@

test-numa:
	@scripts/install-deps.sh build pytest numa
	@$(MAKE_IN_PARALLEL) build/vcas-bench build/numa/probe.so $(KERNEL)
	KERNEL='$(KERNEL)' "$$(scripts/find-python.sh pytest)" -m pytest tests/numa/placement.py
