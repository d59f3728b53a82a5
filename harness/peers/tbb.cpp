// oneTBB's concurrent_map, a skip list. Inserts, lookups and traversals may run together, but a
// traversal is not atomic. Its only removal, unsafe_erase, may run beside nothing, so the plugin
// has none. The map does not guard its values, so each is an atomic.
#include "peer.hpp"

#include <atomic>
#include <oneapi/tbb/concurrent_map.h>

namespace
{

class SkipList
{
    using Value = std::atomic<uint64_t>;
    using Pairs = tbb::concurrent_map<uint64_t, Value>;

  public:
    vcas_status insert(uint64_t key, uint64_t value)
    {
        return find_or_add(key, value).second ? VCAS_OK : VCAS_EXISTS;
    }

    vcas_status put(uint64_t key, uint64_t value, uint64_t *old)
    {
        auto [at, is_new] = find_or_add(key, value);
        if (is_new)
            return VCAS_OK;
        *old = at->second.exchange(value);
        return VCAS_EXISTS;
    }

    struct Reader : peer::StandardReader<Pairs> {
        explicit Reader(SkipList &map) : StandardReader(map.pairs)
        {
        }
    };

  private:
    // emplace builds a node before it searches, which a key that is present need not pay for.
    std::pair<Pairs::iterator, bool> find_or_add(uint64_t key, uint64_t value)
    {
        auto at = pairs.find(key);
        return at != pairs.end() ? std::pair(at, false) : pairs.emplace(key, value);
    }

    Pairs pairs;
};

vcas_plugin describe()
{
    vcas_plugin plugin = peer::describe<SkipList>(
        "TbbSkipList", "oneTBB's concurrent_map; no removal, and ranges are not atomic", 64);
    plugin.non_atomic_queries = true;
    return plugin;
}

} // namespace

const vcas_plugin *vcas_plugin_structure(size_t index)
{
    static const vcas_plugin plugin = describe();
    return index == 0 ? &plugin : nullptr;
}
