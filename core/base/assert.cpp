#include "base/assert.h"

#include <fmt/core.h>

#include <stdexcept>

namespace ngpu {

void failAssertion(const char* condition, const char* function) {
  throw std::logic_error(fmt::format("{} expects {}", function, condition));
}

}  // namespace ngpu
