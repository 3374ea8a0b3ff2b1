// memcpy for sizes at which one core cannot use all the bandwidth of memory.
#pragma once

#include <cstdint>
#include <span>

namespace ngpu::loop {

// Returns when all is copied. Threads that are slow to start are not waited for.
void copyInParallel(uint8_t* target, std::span<const uint8_t> source);

}  // namespace ngpu::loop
