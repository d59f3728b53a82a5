# make test-slurm    tests --slurm against Slurm's daemons, which the test starts on loopback

.PHONY: test-slurm

test-slurm:
	@scripts/install-deps.sh build figures pytest slurm
	@$(MAKE) build/vcas-bench
	"$$(scripts/find-python.sh figures pytest)" -m pytest tests/scripts/slurm_cluster.py
