// Times a piece of the core's work for the trace option. Without the option it costs one branch. Any thread.
#pragma once

#include <chrono>
#include <string_view>

#include "gpu/timeline/event_channel.h"

namespace ngpu::gpu {

class TraceSpan {
 public:
  // The label, if there is one, outlives the span.
  TraceSpan(EventChannel& events, const char* category, const char* what, std::string_view label = {})
      : events_(events.traces() ? &events : nullptr), category_(category), what_(what), label_(label) {
    if (events_) start_ = microseconds();
  }
  TraceSpan(const TraceSpan&) = delete;
  ~TraceSpan() {
    if (!events_) return;
    std::string name = label_.empty() ? what_ : fmt::format("{} \"{}\"", what_, label_);
    events_->answer({}, event::Span{category_, std::move(name), start_, microseconds() - start_});
  }

 private:
  // The clock of process.hrtime().
  static double microseconds() {
    return std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now().time_since_epoch()).count();
  }

  EventChannel* const events_;
  const char* const category_;
  const char* const what_;
  const std::string_view label_;
  double start_ = 0;
};

}  // namespace ngpu::gpu
