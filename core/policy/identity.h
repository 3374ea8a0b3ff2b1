// What an adapter is called, and how much of that a program may learn.
#pragma once

#include <string>
#include <string_view>

#include "model/adapter_properties.h"
#include "policy/options.h"

namespace ngpu::policy {

// The four strings of GPUAdapterInfo. Each is empty when unknown.
struct Identity {
  std::string vendor;
  std::string architecture;
  std::string device;
  std::string description;
  bool operator==(const Identity&) const = default;
};

Identity identify(const AdapterProperties& adapter);

Identity mask(const Identity& identity, Identifiers identifiers);

// The message with each name of the adapter and its driver that `identifiers` hides replaced by "[masked]". For text
// that may quote the driver: losses, and out-of-memory and internal errors.
std::string scrub(std::string message, const AdapterProperties& adapter, Identifiers identifiers);

// Lower-case ASCII words joined by single hyphens.
std::string normalizeIdentifier(std::string_view text);

bool containsIgnoringCase(std::string_view text, std::string_view part);

}  // namespace ngpu::policy
