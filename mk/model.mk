# make model         checks the SPIN model exhaustively, and that it catches its seeded faults
# make model-long    larger configurations

.PHONY: model model-long suite-model suite-model-long

VERIFIER := build/model/pan

# No reduction: the model gives way only at shared accesses, and by a rendezvous. MEMLIM is in MB.
$(VERIFIER): $(wildcard tests/model/*.pml) mk/model.mk
	@mkdir -p $(@D)
	cd $(@D) && spin -a ../../tests/model/vcas.pml
	cd $(@D) && cc -Og -w -DSAFETY -DNOREDUCE -DNOFAIR -DMEMLIM=4000 pan.c -o pan

model: $(VERIFIER)
	tests/model/check.sh $< quick

model-long: $(VERIFIER)
	tests/model/check.sh $< long

TEST_SUITES += model
SOAK_SUITES += model-long

suite-model: $(VERIFIER)
	$(RUN_SUITE) model tests/model/check.sh $< quick

# After the other, whose folder it shares.
suite-model-long: suite-model
	$(RUN_SUITE) model-long tests/model/check.sh $(VERIFIER) long
