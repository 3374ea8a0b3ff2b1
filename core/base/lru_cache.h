// A cache of bounded total cost, which forgets what was used least recently. Not thread-safe.
#pragma once

#include <list>
#include <unordered_map>

#include "base/hash.h"

namespace ngpu {

// A default-constructed Value means "absent".
template <class Value>
class LruCache {
 public:
  explicit LruCache(size_t capacity) : capacity_(capacity) {}

  Value find(const Digest& key) {
    const auto found = index_.find(key);
    if (found == index_.end()) return {};
    entries_.splice(entries_.begin(), entries_, found->second);
    return found->second->value;
  }

  void insert(const Digest& key, Value value, size_t cost) {
    erase(key);
    if (cost > capacity_) return;
    while (cost_ + cost > capacity_) erase(Digest(entries_.back().key));
    entries_.push_front({key, std::move(value), cost});
    index_.emplace(key, entries_.begin());
    cost_ += cost;
  }

  void erase(const Digest& key) {
    const auto found = index_.find(key);
    if (found == index_.end()) return;
    cost_ -= found->second->cost;
    entries_.erase(found->second);
    index_.erase(found);
  }

  void clear() { *this = LruCache(capacity_); }

 private:
  struct Entry {
    Digest key;
    Value value;
    size_t cost;
  };

  size_t capacity_;
  size_t cost_ = 0;
  std::list<Entry> entries_;
  std::unordered_map<Digest, typename std::list<Entry>::iterator, DigestHash> index_;
};

}  // namespace ngpu
