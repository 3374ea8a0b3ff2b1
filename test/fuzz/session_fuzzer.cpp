// Gives arbitrary bytes to the parent as what its GPU process sent, and as the numbers that the two share.
#include <cstdio>
#include <cstdlib>

#include "remote/scripted_child.h"

using namespace ngpu::remote;

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t maxSize);

// An input starts with this, unless it is too short.
struct SharedNumbers {
  uint64_t consumed;
  int64_t heldBytes;
};

// Short inputs start over from an honest conversation, so that no seeds need be kept.
extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t maxSize, unsigned) {
  if (size < sizeof(SharedNumbers)) {
    std::vector<uint8_t> honest(sizeof(SharedNumbers));
    for (const Message& message : ScriptedChild::honestMessages()) {
      for (const uint8_t byte : frameOf(message)) honest.push_back(byte);
    }
    size = std::min(honest.size(), maxSize);
    std::memcpy(data, honest.data(), size);
  }
  return LLVMFuzzerMutate(data, size, maxSize);
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  SharedNumbers numbers{};
  if (size < sizeof(numbers)) return 0;
  std::memcpy(&numbers, data, sizeof(numbers));
  const Bytes sent(data + sizeof(numbers), size - sizeof(numbers));

  ScriptedChild child;
  child.session.receive(sent.first(sent.size() / 2));
  child.ringState().consumed = numbers.consumed;
  child.ringState().heldBytes = numbers.heldBytes;
  child.session.receive(sent.subspan(sent.size() / 2));
  if (const char* fault = child.endAndCheck()) {
    std::fprintf(stderr, "%s\n", fault);
    std::abort();
  }
  return 0;
}
