// The machine's memory, and hints to the C library and the kernel. A hint does nothing where the system has no such
// thing.
#pragma once

#include <cstdint>
#include <span>

namespace ngpu::platform {

uint64_t physicalMemoryBytes();

// For a large block that is about to be touched all over.
void preferHugePages(std::span<uint8_t> block);

// Gives the whole process's free heap back to the system.
void trimHeap();

// Lets the whole process keep up to 62 MiB of freed heap for reuse, unless the program has chosen a threshold itself.
void keepFreedHeap();

}  // namespace ngpu::platform
