#include "remote/ring.h"

#include <algorithm>
#include <cstring>

#include "base/math.h"

namespace ngpu::remote {
namespace {

// The request and the data follow, each padded to a multiple of this header's size.
struct FrameHeader {
  uint32_t requestSize;  // 0: the frame did not fit before the end of the ring, and is at its start.
  BlockId block;
  uint64_t dataSize;

  uint64_t dataOffset() const { return sizeof(FrameHeader) + roundUp(requestSize, sizeof(FrameHeader)); }
  uint64_t frameSize() const { return dataOffset() + (block ? 0 : roundUp(dataSize, sizeof(FrameHeader))); }
};

}  // namespace

bool RingWriter::refresh() {
  const uint64_t claimed = state().consumed;
  if (claimed < consumed_ || claimed > written_) return false;
  consumed_ = claimed;
  return true;
}

bool RingWriter::write(const Request& request, const RequestData& data) {
  encoded_.clear();
  Encoder(encoded_).put(request);
  const FrameHeader header{static_cast<uint32_t>(encoded_.size()), data.block,
                           data.block ? data.sizeInBlock : data.first.size() + data.second.size()};
  const uint64_t untilEnd = kRingBytes - written_ % kRingBytes;
  const uint64_t start = written_ + (header.frameSize() > untilEnd ? untilEnd : 0);
  if (start + header.frameSize() - consumed_ > kRingBytes) return false;
  if (start != written_) std::memset(&memory_.frames[written_ % kRingBytes], 0, sizeof(header));

  uint8_t* const frame = &memory_.frames[start % kRingBytes];
  std::memcpy(frame, &header, sizeof(header));
  std::copy(encoded_.begin(), encoded_.end(), frame + sizeof(header));
  uint8_t* const middle = std::copy(data.first.begin(), data.first.end(), frame + header.dataOffset());
  std::copy(data.second.begin(), data.second.end(), middle);
  state().written = written_ = start + header.frameSize();
  return true;
}

RingReader::Frame RingReader::front() {
  uint64_t start = state().consumed;
  FrameHeader header{};
  for (;; start = roundUp(start + 1, kRingBytes)) {
    std::memcpy(&header, &memory_.frames[start % kRingBytes], sizeof(header));
    if (header.requestSize != 0) break;
  }
  endOfFront_ = start + header.frameSize();
  const uint8_t* const frame = &memory_.frames[start % kRingBytes];
  const Request request = Decoder::decode<Request>({frame + sizeof(header), header.requestSize}).value();
  if (header.block) return {request, {.block = header.block, .sizeInBlock = header.dataSize}};
  return {request, {.first = {frame + header.dataOffset(), header.dataSize}}};
}

}  // namespace ngpu::remote
