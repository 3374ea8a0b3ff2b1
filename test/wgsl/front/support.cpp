#include "wgsl/front/support.h"

#include <gtest/gtest.h>

namespace ngpu::wgsl::front {

std::shared_ptr<const Module> check(std::string source) {
  return Module::check(std::move(source),
                       {Extension::F16, Extension::ClipDistances, Extension::DualSourceBlending, Extension::Subgroups,
                        Extension::PrimitiveIndex, Extension::SubgroupSizeControl, Extension::AtomicVec2uMinMax});
}

void expectCases(std::string_view frame, std::initializer_list<Case> cases) {
  for (const Case& row : cases) {
    SCOPED_TRACE(row.source);
    std::string source(frame);
    source.replace(source.find('$'), 1, row.source);
    const size_t open = source.find('`'), close = source.rfind('`');
    std::erase(source, '`');
    const auto module = check(source);
    if (!row.error) {
      EXPECT_EQ(module->formatDiagnostics(), "");
    } else if (module->ok()) {
      ADD_FAILURE() << "accepted, but must give: " << row.error;
    } else {
      const Diagnostic& error = module->diagnostics()[0];
      EXPECT_NE(error.message.find(row.error), std::string::npos) << module->formatDiagnostics();
      EXPECT_TRUE(open == std::string::npos || (error.offset == open && error.length == close - open - 1))
          << module->formatDiagnostics();
    }
  }
}

}  // namespace ngpu::wgsl::front
