// std::map behind a std::shared_mutex, as a vcas-bench plugin: see docs/plugins.md.
#include <map>
#include <mutex>
#include <new>
#include <shared_mutex>
#include <vcas/plugin.h>

namespace {

struct LockedMap {
    std::shared_mutex mutex;
    std::map<uint64_t, uint64_t> pairs;
};

vcas_status insert(void *self, uint64_t key, uint64_t value) {
    auto &map = *static_cast<LockedMap *>(self);
    std::unique_lock lock(map.mutex);
    try {
        return map.pairs.try_emplace(key, value).second ? VCAS_OK : VCAS_EXISTS;
    } catch (const std::bad_alloc &) { // The driver is C: no exception may reach it.
        return VCAS_NO_MEMORY;
    }
}

vcas_status erase(void *self, uint64_t key, uint64_t *value) {
    auto &map = *static_cast<LockedMap *>(self);
    std::unique_lock lock(map.mutex);
    auto node = map.pairs.extract(key);
    if (!node)
        return VCAS_NOT_FOUND;
    *value = node.mapped();
    return VCAS_OK;
}

vcas_status find(void *self, uint64_t key, uint64_t *value) {
    auto &map = *static_cast<LockedMap *>(self);
    std::shared_lock lock(map.mutex);
    auto at = map.pairs.find(key);
    if (at == map.pairs.end())
        return VCAS_NOT_FOUND;
    *value = at->second;
    return VCAS_OK;
}

vcas_status range(void *self, uint64_t lo, uint64_t hi, vcas_pair *out, size_t capacity,
                  size_t *count) {
    auto &map = *static_cast<LockedMap *>(self);
    std::shared_lock lock(map.mutex);
    auto at = map.pairs.lower_bound(lo);
    for (*count = 0; *count < capacity && at != map.pairs.end() && at->first <= hi; ++at)
        out[(*count)++] = {at->first, at->second};
    return VCAS_OK;
}

vcas_plugin describe() {
    vcas_plugin plugin{};
    plugin.version = VCAS_PLUGIN_VERSION;
    plugin.size = sizeof plugin;
    plugin.name = "StdMap";
    plugin.summary = "std::map behind a std::shared_mutex";
    plugin.create = []() -> void * { return new (std::nothrow) LockedMap; };
    plugin.destroy = [](void *self) { delete static_cast<LockedMap *>(self); };
    plugin.insert = insert;
    plugin.remove = erase;
    plugin.find = find;
    plugin.range = range;
    return plugin;
}

} // namespace

const vcas_plugin *vcas_plugin_structure(size_t index) {
    static const vcas_plugin plugin = describe();
    return index == 0 ? &plugin : nullptr;
}
