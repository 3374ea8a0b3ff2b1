#include "base/status.h"

namespace ngpu {

Status Status::failure(ErrorKind kind, fmt::string_view format, fmt::format_args arguments) {
  Status status;
  status.error_.reset(new Error{kind, fmt::vformat(format, arguments)});
  return status;
}

Status Status::copy() const { return ok() ? Status() : fail(kind(), "{}", message()); }

void Status::prefix(fmt::string_view format, fmt::format_args arguments) {
  error_->message = fmt::vformat(format, arguments) + ": " + error_->message;
}

void Status::Deleter::operator()(Error* error) const { delete error; }

}  // namespace ngpu
