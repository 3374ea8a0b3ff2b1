// Which operating system this is, for messages that give advice.
#pragma once

#include <cstdint>

namespace ngpu::platform {

enum class System : uint8_t { Linux, Windows, MacOs };

#if defined(_WIN32)
inline constexpr System kSystem = System::Windows;
#elif defined(__APPLE__)
inline constexpr System kSystem = System::MacOs;
#else
inline constexpr System kSystem = System::Linux;
#endif

}  // namespace ngpu::platform
