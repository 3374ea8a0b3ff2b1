#include "base/status.h"

#include <gtest/gtest.h>

namespace ngpu {
namespace {

Result<int> half(int value) {
  if (value % 2) return invalid("{} is odd ({}).", value, value / 2.0);
  return value / 2;
}

Status quarter(int& value) {
  NGPU_TRY_ASSIGN(value, half(value));
  NGPU_TRY_ASSIGN(value, half(value));
  return {};
}

TEST(Status, CarriesValuesThrough) {
  int value = 12;
  EXPECT_TRUE(quarter(value).within("unused").ok());
  EXPECT_EQ(value, 3);
}

TEST(Status, GathersContextOnTheWayOut) {
  int value = 6;
  const Status status = quarter(value).within("entries[{}]", 2).within("create");
  EXPECT_EQ(status.kind(), ErrorKind::Validation);
  EXPECT_EQ(status.message(), "create: entries[2]: 3 is odd (1.5).");
}

}  // namespace
}  // namespace ngpu
