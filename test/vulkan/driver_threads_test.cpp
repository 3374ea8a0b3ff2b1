// The affinity of lavapipe's threads, as the system reports it.
#include <dirent.h>
#include <sched.h>

#include "vulkan/harness.h"

namespace ngpu::vulkan {
namespace {

int coresOf(pid_t thread) {
  cpu_set_t allowed;
  return sched_getaffinity(thread, sizeof(allowed), &allowed) == 0 ? CPU_COUNT(&allowed) : CPU_SETSIZE;
}

int confinedThreads() {
  int count = 0;
  const std::unique_ptr<DIR, int (*)(DIR*)> folder(opendir("/proc/self/task"), closedir);
  while (const dirent* entry = readdir(folder.get())) {
    if (entry->d_name[0] != '.') count += coresOf(std::stoi(entry->d_name)) == 1;
  }
  return count;
}

class GatherThreads : public testing::Test {
 protected:
  void SetUp() override {
    if (coresOf(0) == 1 || instance().adapters()[0].name.find("llvmpipe") == std::string::npos) {
      GTEST_SKIP() << "Needs lavapipe and two cores.";
    }
  }
};

// Submits dispatches that are too many to be given way to, so that no clock decides what happens.
class Dispatcher {
 public:
  static constexpr uint32_t kDispatches = 9;

  explicit Dispatcher(Workarounds workarounds) : gpu("", {.workarounds = workarounds}) {}

  void submit(int times, uint32_t workgroups) const {
    CommandList list;
    for (uint32_t i = 0; i < kDispatches; i++) counter.record(list, *group, cmd::Dispatch{workgroups, 1, 1});
    for (int i = 0; i < times; i++) {
      gpu.submit(list);
      gpu.finish();
    }
  }

  const Gpu gpu;
  const Counter counter{gpu};
  const Owned<Buffer> count = gpu.buffer(4);
  const Owned<BindGroup> group = counter.bind(gpu, *count);
};

TEST_F(GatherThreads, LastsFromARunOfLoneWorkgroupsUntilParallelWork) {
  const Dispatcher dispatcher({Workaround::GatherThreads});
  dispatcher.submit(7, 1);
  EXPECT_EQ(confinedThreads(), 0);
  dispatcher.submit(1, 1);
  EXPECT_GT(confinedThreads(), 0);
  EXPECT_GT(coresOf(0), 1);
  dispatcher.submit(1, 2);
  EXPECT_EQ(confinedThreads(), 0);
  EXPECT_EQ(dispatcher.gpu.read(*dispatcher.count, 4), bytesOf({Dispatcher::kDispatches * 10}));
}

TEST_F(GatherThreads, EndsWithTheDevice) {
  {
    const Dispatcher dispatcher({Workaround::GatherThreads});
    dispatcher.submit(8, 1);
    EXPECT_GT(confinedThreads(), 0);
  }
  EXPECT_EQ(confinedThreads(), 0);
}

TEST_F(GatherThreads, HappensOnlyWhenAskedFor) {
  const Dispatcher dispatcher({});
  dispatcher.submit(20, 1);
  EXPECT_EQ(confinedThreads(), 0);
}

}  // namespace
}  // namespace ngpu::vulkan
