// Random writes, copies and clears against a model on the CPU, in memory that starts out dirty.
#include <random>

#include "base/math.h"
#include "model/formats.h"
#include "vulkan/harness.h"

namespace ngpu::vulkan {
namespace {

class Transfers : public testing::TestWithParam<const char*> {
 protected:
  uint32_t below(uint64_t bound) { return random() % bound; }
  Bytes noise(size_t size) {
    Bytes bytes(size);
    for (size_t i = 0, value = random(); i < size; i++) bytes[i] = (value += 1 + (i >> 8));
    return bytes;
  }

  Gpu gpu{GetParam()};
  std::mt19937 random{7};
};

INSTANTIATE_TEST_SUITE_P(, Transfers, testing::Values("dirty-memory", "dirty-memory,non-coherent", "discrete"));

struct ModelBuffer {
  Owned<Buffer> buffer;
  Bytes bytes;
};

TEST_P(Transfers, BuffersHoldWhatTheyWereGivenAndElseZeros) {
  const auto make = [&](uint32_t usage) {
    const uint64_t size = 4 * (1 + below(below(20) == 0 ? 100000 : 900));
    return ModelBuffer{gpu.buffer(size, usage), Bytes(size)};
  };
  std::vector<ModelBuffer> buffers;
  const auto usageOf = [](size_t index) { return index == 0 ? BufferUsage::kMapRead : BufferUsage::kStorage; };
  for (size_t i = 0; i < 4; i++) buffers.push_back(make(usageOf(i)));

  for (int step = 0; step < 1500; step++) {
    const size_t index = below(buffers.size());
    ModelBuffer& one = buffers[index];
    const ModelBuffer& other = buffers[(index + 1 + below(buffers.size() - 1)) % buffers.size()];
    const uint64_t offset = below(2) ? 0 : 4 * below(one.bytes.size() / 4);
    uint64_t size = below(3) ? 4 * below((one.bytes.size() - offset) / 4 + 1) : one.bytes.size() - offset;
    switch (below(7)) {
      case 0:
      case 1: {
        const Bytes data = noise(size);
        must(gpu->writeBuffer(*one.buffer, offset, data));
        std::copy(data.begin(), data.end(), one.bytes.begin() + offset);
        break;
      }
      case 2: {
        size = std::min<uint64_t>(size, other.bytes.size());
        const uint64_t from = 4 * below((other.bytes.size() - size) / 4 + 1);
        gpu.run(cmd::CopyBufferToBuffer{other.buffer.get(), from, one.buffer.get(), offset, size});
        std::copy_n(other.bytes.begin() + from, size, one.bytes.begin() + offset);
        break;
      }
      case 3:
        gpu.run(cmd::ClearBuffer{one.buffer.get(), offset, size});
        std::fill_n(one.bytes.begin() + offset, size, 0);
        break;
      case 4:
        one = make(usageOf(index));
        break;
      default:
        const Bytes actual =
            index == 0 ? gpu.readMapped(*one.buffer, one.bytes.size()) : gpu.read(*one.buffer, one.bytes.size());
        ASSERT_TRUE(actual == one.bytes) << "step " << step;
    }
  }
}

// A box of blocks in one mip level. Layers and depth slices are alike.
struct Blocks {
  uint32_t mip;
  Origin3D origin;
  Extent3D size;
};

struct ModelTexture {
  ModelTexture(const Gpu& gpu, const TextureDescriptor& descriptor)
      : texture(must(gpu->createTexture(descriptor))), descriptor(descriptor), format(&infoOf(descriptor.format)) {
    for (uint32_t mip = 0; mip < descriptor.mipLevelCount; mip++) {
      const Extent3D size = blocks(mip);
      mips.emplace_back(size.width * size.height * size.depthOrArrayLayers * format->blockBytes);
    }
  }

  Extent3D blocks(uint32_t mip) const {
    const Extent3D size = descriptor.mipSize(mip);
    return {static_cast<uint32_t>(divideRoundingUp(size.width, format->blockWidth)),
            static_cast<uint32_t>(divideRoundingUp(size.height, format->blockHeight)), size.depthOrArrayLayers};
  }
  TexelPlace place(const Blocks& box) const {
    return {
        texture.get(), box.mip, {box.origin.x * format->blockWidth, box.origin.y * format->blockHeight, box.origin.z}};
  }
  Extent3D texels(const Blocks& box) const {
    return {box.size.width * format->blockWidth, box.size.height * format->blockHeight, box.size.depthOrArrayLayers};
  }

  // Between the model and bytes in the given layout.
  void copy(const Blocks& box, Bytes& linear, const TexelLayout& layout, bool toModel) {
    const Extent3D all = blocks(box.mip);
    for (uint32_t z = 0; z < box.size.depthOrArrayLayers; z++) {
      for (uint32_t y = 0; y < box.size.height; y++) {
        const size_t block = ((box.origin.z + z) * all.height + box.origin.y + y) * all.width + box.origin.x;
        uint8_t* inModel = &mips[box.mip][block * format->blockBytes];
        uint8_t* inLinear = &linear[layout.offset + (z * layout.rowsPerImage + y) * layout.bytesPerRow];
        std::memcpy(toModel ? inModel : inLinear, toModel ? inLinear : inModel, box.size.width * format->blockBytes);
      }
    }
  }

  Owned<Texture> texture;
  TextureDescriptor descriptor;
  const FormatInfo* format;
  std::vector<Bytes> mips;
};

TEST_P(Transfers, TexturesHoldWhatTheyWereGivenAndElseZeros) {
  for (const TextureFormat id : {TextureFormat::R8uint, TextureFormat::Rgba32uint, TextureFormat::Bc1RgbaUnorm}) {
    SCOPED_TRACE(nameOf(id));
    const FormatInfo& format = infoOf(id);
    const auto make = [&] {
      const auto dimension = static_cast<TextureDimension>(format.isCompressed() ? 1 : below(3));
      const bool is1D = dimension == TextureDimension::D1;
      const Extent3D size{4 * (1 + below(4)), is1D ? 1 : 4 * (1 + below(4)), is1D ? 1 : 1 + below(4)};
      return ModelTexture(gpu,
                          {size, is1D ? 1u : 3u, 1, dimension, id, TextureUsage::kCopySrc | TextureUsage::kCopyDst});
    };
    const auto pickBox = [&](const ModelTexture& texture, Extent3D most) {
      const uint32_t mip = below(texture.mips.size());
      const Extent3D all = texture.blocks(mip);
      const bool isWhole = below(2);
      const auto length = [&](uint32_t bound) { return isWhole ? bound : 1 + below(bound); };
      const Extent3D size{length(std::min(all.width, most.width)), length(std::min(all.height, most.height)),
                          length(std::min(all.depthOrArrayLayers, most.depthOrArrayLayers))};
      const Origin3D origin{below(all.width - size.width + 1), below(all.height - size.height + 1),
                            below(all.depthOrArrayLayers - size.depthOrArrayLayers + 1)};
      return Blocks{mip, origin, size};
    };

    ModelTexture textures[] = {make(), make()};
    for (int step = 0; step < 300; step++) {
      const size_t index = below(2);
      ModelTexture& one = textures[index];
      Blocks box = pickBox(one, {99, 99, 99});
      const TexelLayout layout{16 * below(3), 256, box.size.height + below(2)};
      Bytes linear = noise(layout.offset + 256 * layout.rowsPerImage * box.size.depthOrArrayLayers);
      const Owned<Buffer> buffer = gpu.buffer(linear.size());
      switch (below(6)) {
        case 0:
          must(gpu->writeTexture(one.place(box), linear.data(), layout, one.texels(box)));
          // Within one command buffer, the validation layer takes small compressed mip levels to overlap.
          if (format.isCompressed()) must(gpu->flush());
          one.copy(box, linear, layout, true);
          break;
        case 1:
          must(gpu->writeBuffer(*buffer, 0, linear));
          gpu.run(cmd::CopyBufferToTexture{buffer.get(), layout, one.place(box), one.texels(box)});
          one.copy(box, linear, layout, true);
          break;
        case 2: {
          ModelTexture& other = textures[1 - index];
          const Blocks from = pickBox(other, box.size);
          box.size = from.size;
          gpu.run(cmd::CopyTextureToTexture{other.place(from), one.place(box), one.texels(box)});
          other.copy(from, linear, layout, false);
          one.copy(box, linear, layout, true);
          break;
        }
        case 3:
          if (below(3) == 0) one = make();
          break;
        default:
          gpu.run(cmd::CopyTextureToBuffer{one.place(box), buffer.get(), layout, one.texels(box)});
          std::fill(linear.begin(), linear.end(), 0);
          one.copy(box, linear, layout, false);
          ASSERT_TRUE(gpu.read(*buffer, linear.size()) == linear) << "step " << step;
      }
    }
  }
}

TEST(Copies, RowsThatAreFarApartGoOneByOne) {
  constexpr uint32_t kPitch = 17 << 20;
  constexpr Extent3D kSize{1, 2, 2};
  const Gpu gpu;
  const auto texture =
      must(gpu->createTexture({.size = kSize, .format = TextureFormat::R32uint, .usage = TextureUsage::kCopySrc}));
  const Owned<Buffer> sparse = gpu.buffer(3 * kPitch + 12);
  const Owned<Buffer> dense = gpu.buffer(16);
  for (uint32_t row = 0; row < 4; row++) must(gpu->writeBuffer(*sparse, row * kPitch + 4, bytesOf({row + 1})));
  gpu.run(cmd::CopyBufferToTexture{sparse.get(), {4, kPitch, 2}, {texture.get()}, kSize},
          cmd::CopyTextureToBuffer{{texture.get()}, sparse.get(), {8, kPitch, 2}, kSize});
  EXPECT_EQ(interceptedCalls("vkCmdCopyBufferToImage"), 4u);
  EXPECT_EQ(interceptedCalls("vkCmdCopyImageToBuffer"), 4u);

  gpu.run(cmd::CopyTextureToBuffer{{texture.get()}, dense.get(), {0, 4, 2}, kSize});
  EXPECT_EQ(gpu.read(*dense, 16), bytesOf({1u, 2u, 3u, 4u}));
  for (uint32_t row = 0; row < 4; row++)
    EXPECT_EQ(gpu.read(*sparse, 12, row * kPitch), bytesOf({0u, row + 1, row + 1}));
}

}  // namespace
}  // namespace ngpu::vulkan
