// For tables that are indexed by an enum of the IDL.
#pragma once

#include <cstddef>
#include <iterator>

#include "model/enum_names.h"

namespace ngpu {

// Whether the table has exactly one row for each value, in order, going by the rows' `id`.
template <class Table>
constexpr bool rowsFollowEnumOrder(const Table& table) {
  for (size_t i = 0; i < std::size(table); i++) {
    if (static_cast<size_t>(table[i].id) != i) return false;
  }
  return std::size(table) == kEnumCount<decltype(table[0].id)>;
}

}  // namespace ngpu
