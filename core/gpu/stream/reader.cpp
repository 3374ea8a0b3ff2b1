#include "gpu/stream/reader.h"

#include "base/math.h"
#include "protocol/constants.h"

namespace ngpu::gpu {
namespace {

// JS numbers its objects densely, but an exception can make it skip an id.
constexpr uint64_t kMaxSkippedIds = 1 << 16;

template <class Float>
Float finite(Reader& reader, Float value) {
  if (std::isfinite(value)) return value;
  reader.fail("a number that is not finite");
  return 0;
}

}  // namespace

void Reader::fail(const char* what) {
  if (!failure_) failure_ = what;
  next_ = end_;
}

Bytes Reader::bytes() {
  const uint32_t length = word();
  return length == protocol::kAttached ? attachment_ : inlineBytes(length);
}

std::string_view Reader::text() {
  const Bytes utf8 = inlineBytes(word());
  return {reinterpret_cast<const char*>(utf8.data()), utf8.size()};
}

Bytes Reader::inlineBytes(uint32_t length) {
  const uint64_t words = divideRoundingUp(length, sizeof(uint32_t));
  if (words > static_cast<uint64_t>(end_ - next_)) {
    fail("bytes that run past its end");
    return {};
  }
  return {reinterpret_cast<const uint8_t*>(std::exchange(next_, next_ + words)), length};
}

Object* Reader::unlistedObject(uint32_t id, Object* (*make)(Device&)) {
  if (id != protocol::kStandIn) {
    fail("an id that names no object of the right class");
    return nullptr;
  }
  hasTemporaries_ = true;
  Object& standIn = *standIns_.emplace_back(make(device_));
  const bool isForeign = word() == static_cast<uint32_t>(protocol::StandInReason::Foreign);
  standIn.setValidity(isForeign ? Validity::Foreign : Validity::Spent);
  standIn.setLabel(text());
  return &standIn;
}

void Reader::dropTemporaries() {
  hasTemporaries_ = false;
  standIns_.clear();
  scratch_.reset();
}

void read(Reader& reader, float& value) { value = finite(reader, std::bit_cast<float>(reader.word())); }

void read(Reader& reader, double& value) {
  const uint64_t low = reader.word();
  value = finite(reader, std::bit_cast<double>(low | uint64_t{reader.word()} << 32));
}

void read(Reader& reader, NewId& value) {
  value.id = reader.wordBelow(reader.device().idCount() + kMaxSkippedIds);
  if (value.id == 0 || reader.device().objectAt(value.id)) reader.fail("a new object without an id of its own");
}

void read(Reader& reader, Object*& value) {
  value = reader.device().objectAt(reader.word());
  if (!value) reader.fail("an id that names no object");
}

void read(Reader& reader, TextureFormat& value) {
  value = static_cast<TextureFormat>(reader.wordBelow(kEnumCount<TextureFormat>));
  if (!reader.device().capabilities().allows(value)) reader.fail("a texture format whose feature is not enabled");
}

}  // namespace ngpu::gpu
