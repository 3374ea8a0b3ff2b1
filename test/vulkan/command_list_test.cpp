#include "vulkan/commands/command_list.h"

#include <gtest/gtest.h>

#include <string>

namespace ngpu::vulkan {
namespace {

TEST(CommandList, KeepsCommandsAndTailsAsItGrows) {
  CommandList list;
  for (uint32_t i = 0; i < 500; i++) {
    list.append(cmd::Draw{i, 1, 2, 3});
    list.append(cmd::PushDebugGroup{}, std::string(i, 'x'));
  }
  const CommandList moved = std::move(list);
  const Command* command = moved.first();
  for (uint32_t i = 0; i < 500; i++, command = command->next()->next()) {
    ASSERT_EQ(command->kind, CommandKind::Draw);
    EXPECT_EQ(command->as<cmd::Draw>().vertexCount, i);
    const auto text = command->next()->tail<cmd::PushDebugGroup>();
    EXPECT_EQ(std::string(text.begin(), text.end()), std::string(i, 'x'));
  }
  EXPECT_EQ(command, moved.pastLast());
}

}  // namespace
}  // namespace ngpu::vulkan
