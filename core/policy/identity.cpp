#include "policy/identity.h"

#include <algorithm>
#include <span>
#include <vector>

namespace ngpu::policy {
namespace {

struct DeviceRange {
  uint32_t first;
  uint32_t last;
  std::string_view architecture;
};

// In each table the first range that holds the id wins, so exceptions come before the range around them.
constexpr DeviceRange kAmd[] = {
    {0x6600, 0x663F, "gcn-1"},  {0x6660, 0x666F, "gcn-1"},  {0x6780, 0x679F, "gcn-1"},  {0x6800, 0x683F, "gcn-1"},
    {0x1304, 0x131D, "gcn-2"},  {0x6640, 0x665F, "gcn-2"},  {0x67A0, 0x67BF, "gcn-2"},  {0x9830, 0x985F, "gcn-2"},
    {0x6900, 0x693F, "gcn-3"},  {0x7300, 0x730F, "gcn-3"},  {0x9870, 0x987F, "gcn-3"},  {0x98E4, 0x98E4, "gcn-3"},
    {0x67C0, 0x67FF, "gcn-4"},  {0x694C, 0x694F, "gcn-4"},  {0x6980, 0x699F, "gcn-4"},  {0x6FDF, 0x6FDF, "gcn-4"},
    {0x15D8, 0x15E7, "gcn-5"},  {0x1636, 0x1638, "gcn-5"},  {0x164C, 0x164C, "gcn-5"},  {0x66A0, 0x66AF, "gcn-5"},
    {0x6860, 0x687F, "gcn-5"},  {0x69A0, 0x69AF, "gcn-5"},  {0x7388, 0x7390, "cdna-1"}, {0x7408, 0x7410, "cdna-2"},
    {0x7310, 0x736F, "rdna-1"}, {0x73F0, 0x73F0, "rdna-3"}, {0x73A0, 0x73FF, "rdna-2"}, {0x7420, 0x743F, "rdna-2"},
    {0x13C0, 0x13C0, "rdna-2"}, {0x1435, 0x1435, "rdna-2"}, {0x1506, 0x1506, "rdna-2"}, {0x163F, 0x163F, "rdna-2"},
    {0x164D, 0x164E, "rdna-2"}, {0x1681, 0x1681, "rdna-2"}, {0x7440, 0x749F, "rdna-3"}, {0x150E, 0x150E, "rdna-3"},
    {0x1586, 0x1586, "rdna-3"}, {0x15BF, 0x15C8, "rdna-3"}, {0x1900, 0x1901, "rdna-3"}, {0x7550, 0x759F, "rdna-4"},
};

constexpr DeviceRange kNvidia[] = {
    {0x0FC0, 0x103F, "kepler"},    {0x1180, 0x11FF, "kepler"},   {0x1280, 0x12BF, "kepler"},
    {0x1340, 0x143F, "maxwell"},   {0x1600, 0x167F, "maxwell"},  {0x1740, 0x17FF, "maxwell"},
    {0x1D81, 0x1D81, "volta"},     {0x1DB0, 0x1DFF, "volta"},    {0x1500, 0x15FF, "pascal"},
    {0x1B00, 0x1DFF, "pascal"},    {0x1E00, 0x1FFF, "turing"},   {0x2100, 0x21FF, "turing"},
    {0x2000, 0x20FF, "ampere"},    {0x2200, 0x22FF, "ampere"},   {0x2400, 0x25FF, "ampere"},
    {0x2300, 0x23FF, "hopper"},    {0x2600, 0x28FF, "lovelace"}, {0x2B00, 0x2DFF, "blackwell"},
    {0x2F00, 0x2FFF, "blackwell"},
};

constexpr DeviceRange kIntel[] = {
    {0x0A84, 0x0A84, "gen-9"},    {0x0150, 0x016F, "gen-7"},    {0x0400, 0x04FF, "gen-7"},
    {0x0A00, 0x0AFF, "gen-7"},    {0x0C00, 0x0DFF, "gen-7"},    {0x0F30, 0x0F3F, "gen-7"},
    {0x1600, 0x16FF, "gen-8"},    {0x2200, 0x22FF, "gen-8"},    {0x1900, 0x1AFF, "gen-9"},
    {0x3100, 0x31FF, "gen-9"},    {0x3E00, 0x3EFF, "gen-9"},    {0x5900, 0x5AFF, "gen-9"},
    {0x8700, 0x87FF, "gen-9"},    {0x9B00, 0x9BFF, "gen-9"},    {0x4500, 0x45FF, "gen-11"},
    {0x4E00, 0x4EFF, "gen-11"},   {0x8A00, 0x8AFF, "gen-11"},   {0x4600, 0x46FF, "gen-12lp"},
    {0x4900, 0x49FF, "gen-12lp"}, {0x4C00, 0x4CFF, "gen-12lp"}, {0x9A00, 0x9AFF, "gen-12lp"},
    {0xA700, 0xA7FF, "gen-12lp"}, {0x4F00, 0x4FFF, "gen-12hp"}, {0x5600, 0x56FF, "gen-12hp"},
    {0x7D00, 0x7DFF, "xe-lpg"},   {0xB600, 0xB6FF, "xe-lpg"},   {0x6400, 0x64FF, "xe-2lpg"},
    {0xE200, 0xE2FF, "xe-2hpg"},
};

// Mali and Adreno have no PCI ids. Their drivers report the chip's own id, whose top digit or byte is its generation.
constexpr DeviceRange kArm[] = {
    {0x06000000, 0x08FFFFFF, "midgard"},
    {0x60000000, 0x7FFFFFFF, "bifrost"},
    {0x90000000, 0xBFFFFFFF, "valhall"},
    {0xC0000000, 0xDFFFFFFF, "gen-5"},
};

constexpr DeviceRange kQualcomm[] = {
    {0x05000000, 0x05FFFFFF, "adreno-5xx"}, {0x06000000, 0x06FFFFFF, "adreno-6xx"},
    {0x07000000, 0x07FFFFFF, "adreno-7xx"}, {0x43000000, 0x43FFFFFF, "adreno-7xx"},
    {0x44000000, 0x44FFFFFF, "adreno-8xx"},
};

constexpr DeviceRange kBroadcom[] = {{0xBE485FD3, 0xBE485FD3, "videocore-6"}, {0x55701C33, 0x55701C33, "videocore-7"}};
constexpr DeviceRange kMesa[] = {{0, 0, "software"}};
constexpr DeviceRange kGoogle[] = {{0xC0DE, 0xC0DE, "swiftshader"}};
constexpr DeviceRange kMicrosoft[] = {{0x8C, 0x8C, "warp"}};

struct Vendor {
  uint32_t id;
  std::string_view name;
  std::span<const DeviceRange> devices;
};

constexpr Vendor kVendors[] = {
    {0x1002, "amd", kAmd},        {0x1010, "img-tec", {}},         {0x106B, "apple", {}},
    {0x10DE, "nvidia", kNvidia},  {0x13B5, "arm", kArm},           {0x1414, "microsoft", kMicrosoft},
    {0x144D, "samsung", {}},      {0x14E4, "broadcom", kBroadcom}, {0x19E5, "huawei", {}},
    {0x1AE0, "google", kGoogle},  {0x5143, "qualcomm", kQualcomm}, {0x8086, "intel", kIntel},
    {0x10002, "verisilicon", {}}, {0x10005, "mesa", kMesa},        {0x4D4F4351, "qualcomm", kQualcomm},
};

constexpr char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }
constexpr bool isDigit(char c) { return c >= '0' && c <= '9'; }
constexpr bool isAlphanumeric(char c) { return isDigit(c) || (lower(c) >= 'a' && lower(c) <= 'z'); }

size_t findIgnoringCase(std::string_view text, std::string_view part, size_t from = 0) {
  const auto found = std::search(text.begin() + from, text.end(), part.begin(), part.end(),
                                 [](char a, char b) { return lower(a) == lower(b); });
  return found == text.end() && !part.empty() ? std::string_view::npos : found - text.begin();
}

// Apple's chips have no device id, and Mesa's driver for them reports Mesa as the vendor. The name tells both.
bool isAppleSilicon(std::string_view name) {
  return name.starts_with("Apple M") && name.size() > 7 && isDigit(name[7]);
}

void replaceWholeWords(std::string& text, std::string_view word, std::string_view replacement) {
  for (size_t at = 0; (at = findIgnoringCase(text, word, at)) != std::string_view::npos;) {
    const size_t end = at + word.size();
    if ((at > 0 && isAlphanumeric(text[at - 1])) || (end < text.size() && isAlphanumeric(text[end]))) {
      at++;
      continue;
    }
    text.replace(at, word.size(), replacement);
    at += replacement.size();
  }
}

}  // namespace

bool containsIgnoringCase(std::string_view text, std::string_view part) {
  return findIgnoringCase(text, part) != std::string_view::npos;
}

std::string normalizeIdentifier(std::string_view text) {
  std::string identifier;
  bool betweenWords = false;
  for (const char c : text) {
    if (isAlphanumeric(c)) {
      if (betweenWords && !identifier.empty()) identifier += '-';
      identifier += lower(c);
    }
    betweenWords = !isAlphanumeric(c);
  }
  return identifier;
}

Identity identify(const AdapterProperties& adapter) {
  Identity identity;
  for (const Vendor& vendor : kVendors) {
    if (vendor.id != adapter.vendorId) continue;
    identity.vendor = vendor.name;
    for (const DeviceRange& range : vendor.devices) {
      if (adapter.deviceId < range.first || adapter.deviceId > range.last) continue;
      identity.architecture = range.architecture;
      break;
    }
  }
  if (isAppleSilicon(adapter.name)) {
    identity.vendor = "apple";
    identity.architecture = normalizeIdentifier(adapter.name.substr(6, adapter.name.find(' ', 6) - 6));
  }
  identity.device = normalizeIdentifier(adapter.name);
  identity.description = adapter.name;
  for (const std::string* part : {&adapter.driverName, &adapter.driverInfo}) {
    if (containsIgnoringCase(identity.description, *part)) continue;
    identity.description += (identity.description.empty() ? "" : ", ") + *part;
  }
  return identity;
}

Identity mask(const Identity& identity, Identifiers identifiers) {
  switch (identifiers) {
    case Identifiers::Full:
      return identity;
    case Identifiers::Masked:
      return {.vendor = identity.vendor, .architecture = identity.architecture};
    case Identifiers::None:
      break;
  }
  return {};
}

std::string scrub(std::string message, const AdapterProperties& adapter, Identifiers identifiers) {
  if (identifiers == Identifiers::Full) return message;
  const Identity full = identify(adapter);
  const Identity shown = mask(full, identifiers);
  // A driver that names itself may leave out the details in brackets.
  const auto brief = [](std::string_view name) { return name.substr(0, name.find(" (")); };
  std::vector<std::string_view> secrets = {full.description,   full.device,         full.architecture,
                                           full.vendor,        adapter.name,        adapter.driverName,
                                           adapter.driverInfo, brief(adapter.name), brief(adapter.driverInfo)};
  // Longest first, or a short name would break up the longer one that holds it.
  std::sort(secrets.begin(), secrets.end(), [](auto a, auto b) { return a.size() > b.size(); });
  for (const std::string_view secret : secrets) {
    const std::string identifier = normalizeIdentifier(secret);
    if (identifier.empty() || identifier == shown.vendor || identifier == shown.architecture) continue;
    replaceWholeWords(message, secret, "[masked]");
  }
  return message;
}

}  // namespace ngpu::policy
