// Which cores a software driver's threads run on: Workaround::GatherThreads.
//
// lavapipe hands every dispatch from its queue thread to a worker and back, and waking an idle core costs more than a
// small dispatch does. So during a run of submissions that can use only one core anyway, its threads are gathered on
// the core of whoever submits. They are set free before any submission that can use more.
//
// Invariants: only threads that the driver started are moved, and only to a core that they were allowed before. If the
// system refuses, or has no /proc, nothing happens.
#pragma once

#include <sched.h>

#include <string>
#include <vector>

#include "base/status.h"

namespace ngpu::vulkan {

class Driver;

// Renames the calling thread for a while. The threads that it starts meanwhile inherit the name, and are found by it.
class ThreadMark {
 public:
  static std::string nameFor(const void* owner);
  // An empty name changes nothing.
  explicit ThreadMark(const std::string& name);
  ThreadMark(const ThreadMark&) = delete;
  ~ThreadMark();

 private:
  char formerName_[16] = {};
};

class DriverThreads {
 public:
  explicit DriverThreads(Driver& driver) : driver_(driver) {}
  DriverThreads(const DriverThreads&) = delete;
  ~DriverThreads() { scatter(); }

  // What the open submission holds.
  void noteLoneWorkgroup() { loneWorkgroups_++; }
  void noteParallelWork() { isParallel_ = true; }

  // Call around each submit. afterSubmit() lets a tiny submission run on this core at once.
  void beforeSubmit();
  Status afterSubmit();

 private:
  bool isDriverBusy() const;
  void gather();
  void scatter();

  static constexpr uint32_t kShortestRun = 8;
  static constexpr int kScattered = -1;

  Driver& driver_;
  uint32_t loneWorkgroups_ = 0;
  bool isParallel_ = false;
  bool givesWay_ = false;
  uint32_t run_ = 0;                   // Submissions since the last that was parallel or slow.
  uint32_t neededRun_ = kShortestRun;  // Grows each time that gathering does not pay.
  int core_ = kScattered;
  bool searched_ = false;
  std::vector<pid_t> threads_;
  // As they were before being gathered.
  cpu_set_t allowed_{};
  int policy_ = SCHED_OTHER;
};

}  // namespace ngpu::vulkan
