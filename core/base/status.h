// Success or failure as a value.
//
// A successful Status is one null pointer, and a message is formatted only on failure, so checks are free on the
// path that matters. Callers add context on the way out.
#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>

namespace ngpu {

enum class ErrorKind : uint8_t { Validation, OutOfMemory, Internal, DeviceLost };

class [[nodiscard]] Status {
 public:
  Status() = default;
  [[gnu::cold]] static Status failure(ErrorKind kind, fmt::string_view format, fmt::format_args arguments);

  bool ok() const { return !error_; }
  ErrorKind kind() const { return error_->kind; }
  const std::string& message() const { return error_->message; }

  Status copy() const;

  // Puts "<where>: " before the message of a failure.
  template <class... Args>
  Status within(fmt::format_string<Args...> where, Args&&... args) && {
    if (!ok()) prefix(where, fmt::make_format_args(args...));
    return std::move(*this);
  }

 private:
  struct Error {
    ErrorKind kind;
    std::string message;
  };
  struct Deleter {
    void operator()(Error* error) const;
  };

  [[gnu::cold]] void prefix(fmt::string_view format, fmt::format_args arguments);

  std::unique_ptr<Error, Deleter> error_;
};

template <class... Args>
Status fail(ErrorKind kind, fmt::format_string<Args...> format, Args&&... args) {
  return Status::failure(kind, format, fmt::make_format_args(args...));
}

template <class... Args>
Status invalid(fmt::format_string<Args...> format, Args&&... args) {
  return Status::failure(ErrorKind::Validation, format, fmt::make_format_args(args...));
}

// A value, or the failure that prevented it.
template <class T>
class [[nodiscard]] Result {
 public:
  Result(T value) : value_(std::move(value)) {}
  Result(Status failure) : status_(std::move(failure)) {}

  bool ok() const { return status_.ok(); }
  const Status& status() const& { return status_; }
  Status status() && { return std::move(status_); }
  T& operator*() { return *value_; }
  T* operator->() { return &*value_; }

 private:
  std::optional<T> value_;
  Status status_;
};

}  // namespace ngpu

// Returns from the calling function when the Status is a failure.
#define NGPU_TRY(...)                                                                         \
  do {                                                                                        \
    if (::ngpu::Status tried = (__VA_ARGS__); __builtin_expect(!tried.ok(), 0)) return tried; \
  } while (false)

// Moves the value of a Result into an existing variable, or returns its failure.
#define NGPU_TRY_ASSIGN(target, ...)                   \
  do {                                                 \
    auto tried = (__VA_ARGS__);                        \
    if (!tried.ok()) return std::move(tried).status(); \
    (target) = std::move(*tried);                      \
  } while (false)
