# make peers         installs LMDB, oneTBB and Abseil, builds their plugins, draws the peers figure
# make peers ARGS='--scale paper --figure 2c'    ARGS go to run_all.sh
# make peer-plugins  only builds build/peers/*.so
# make test-peers    checks and validates each

.PHONY: peers peer-plugins test-peers

PEER_PLUGINS := $(patsubst harness/peers/%.cpp,build/peers/%.so,$(wildcard harness/peers/*.cpp))
CXXFLAGS ?= $(CFLAGS)

build/peers/abseil.so: PEER_PACKAGES := absl_btree absl_synchronization
build/peers/lmdb.so: PEER_PACKAGES := lmdb
build/peers/tbb.so: PEER_PACKAGES := tbb

$(PEER_PLUGINS): build/peers/%.so: harness/peers/%.cpp harness/peers/peer.hpp mk/peers.mk \
		$(wildcard structures/include/vcas/*.h)
	@mkdir -p $(@D)
	$(CXX) -std=c++17 -pthread -shared -fPIC -fvisibility=hidden -Wall -Wextra $(if $(CI),-Werror) \
		-DNDEBUG -Istructures/include $(CPPFLAGS) $(CXXFLAGS) $< $(LDFLAGS) -z defs \
		$$(pkg-config --cflags --libs $(PEER_PACKAGES)) -o $@

peer-plugins:
	@scripts/install-deps.sh build peers
	@$(MAKE_IN_PARALLEL) $(PEER_PLUGINS)

peers: peer-plugins
	./run_all.sh --workload workloads/optional/peers.toml $(PEER_PLUGINS:%=--plugin %) $(ARGS)

test-peers: peer-plugins
	@scripts/install-deps.sh figures pytest
	@$(MAKE_IN_PARALLEL) build/vcas-bench
	"$$(scripts/find-python.sh figures pytest)" -m pytest tests/harness/peers.py
