#include <gtest/gtest.h>

#include <random>

#include "remote/scripted_child.h"

namespace ngpu::remote {
namespace {

using protocol::Event;
constexpr DeviceId kDevice = ScriptedChild::kDevice;

std::vector<uint8_t> honestBytes() {
  std::vector<uint8_t> bytes;
  for (const Message& message : ScriptedChild::honestMessages()) {
    for (const uint8_t byte : frameOf(message)) bytes.push_back(byte);
  }
  return bytes;
}

TEST(Reflection, CountsMembersAndValues) {
  EXPECT_EQ(countMembers<event::Done>(), 0u);
  EXPECT_EQ(countMembers<policy::AdapterRequest>(), 3u);
  EXPECT_EQ(countMembers<Event>(), 2u);
  EXPECT_EQ(countValues<ErrorKind>(), static_cast<size_t>(ErrorKind::DeviceLost) + 1);
  EXPECT_EQ(countValues<FeatureName>(), kEnumCount<FeatureName>);
}

TEST(Wire, DecodesWhatWasEncodedAndNoPartOfIt) {
  for (const Message& message : ScriptedChild::honestMessages()) {
    std::vector<uint8_t> frame = frameOf(message);
    const Bytes body = Bytes(frame).subspan(sizeof(uint32_t));
    EXPECT_EQ(frameOf(Decoder::decode<Message>(body).value()), frame);
    for (size_t size = 0; size < body.size(); size++) EXPECT_FALSE(Decoder::decode<Message>(body.first(size)));
    frame.push_back(0);
    EXPECT_FALSE(Decoder::decode<Message>(Bytes(frame).subspan(sizeof(uint32_t))));
  }
}

TEST(Wire, RefusesValuesOutOfRange) {
  const uint8_t two[] = {2}, four[] = {4, 0, 0, 0}, topBit[] = {0, 0, 0, 0, 0, 0, 0, 128};
  EXPECT_FALSE(Decoder::decode<bool>(two));
  EXPECT_FALSE(Decoder::decode<ErrorKind>(four));
  EXPECT_FALSE(Decoder::decode<std::string>(four));
  EXPECT_FALSE(Decoder::decode<std::vector<event::Done>>(four));
  EXPECT_FALSE(Decoder::decode<FeatureSet>(topBit));
}

TEST(Session, TakesHonestMessagesAByteAtATime) {
  ScriptedChild child;
  for (const uint8_t& byte : honestBytes()) child.session.receive({&byte, 1});
  EXPECT_FALSE(child.session.hasEnded());
  EXPECT_STREQ(child.endAndCheck(), nullptr);

  std::vector<uint8_t> bytes(4);
  EXPECT_TRUE(child.session.readMapping(kDevice, child.kSmallMap, 8, bytes));
  EXPECT_EQ(bytes, (std::vector<uint8_t>{1, 2, 3, 4}));
  for (const uint64_t offset : {4, 12})
    EXPECT_FALSE(child.session.readMapping(kDevice, child.kSmallMap, offset, bytes));
}

TEST(Session, EndsAtWhatAChildMustNotSay) {
  const Message lies[] = {
      message::Started{},
      message::Reply{},
      Event{{0, 9}, event::Adapters{}},
      Event{{0, 1}, event::Done{}},
      Event{{kDevice + 1, 0}, event::Warning{}},
      Event{{ScriptedChild::kDeviceTarget, 0}, event::Warning{}},
      Event{{kDevice, 0}, event::Idle{3}},
      Event{{kDevice, 0}, event::Done{}},
      Event{{kDevice, 1}, event::Lost{}},
      Event{{kDevice, 1}, event::Adapters{}},
      Event{{kDevice, ScriptedChild::kSmallMap}, event::Mapped{}},
      Event{{kDevice, ScriptedChild::kSmallMap}, event::Done{}},
      message::Mapped{{kDevice, 9}},
      message::Mapped{{kDevice, ScriptedChild::kSmallMap}, {1, 2, 3}},
      message::Mapped{{kDevice, ScriptedChild::kLargeMap}, {1}},
  };
  for (const Message& lie : lies) {
    ScriptedChild child;
    child.say(message::Started{});
    child.say(lie);
    EXPECT_TRUE(child.session.hasEnded()) << &lie - lies;
    EXPECT_EQ(child.losses->generation(), 1u);
    EXPECT_STREQ(child.endAndCheck(), nullptr);
  }
}

TEST(Session, DropsAFloodOfNotificationsAndEndsAtAFloodOfAnswers) {
  ScriptedChild child;
  child.say(message::Started{});
  const event::Error error{ErrorKind::Validation, std::string(4 << 20, 'x')};
  const std::vector<uint8_t> notification = frameOf(Event{{kDevice, 0}, error});
  for (int i = 0; i < 20; i++) child.session.receive(notification);
  EXPECT_EQ(child.takeEvents().size(), 16u);
  const std::vector<uint8_t> answer = frameOf(Event{{kDevice, 9}, error});
  int sent = 0;
  for (; sent < 100 && !child.session.hasEnded(); sent++) child.session.receive(answer);
  EXPECT_EQ(sent, 64);
}

TEST(Session, WarnsOnceOfWhatTheSandboxLacks) {
  ScriptedChild child;
  child.session.findAdapters({child.kSearchTarget, 2}, {});
  child.say(message::Started{{.files = true}});
  for (const uint32_t search : {1, 2}) child.say(Event{{0, search}, event::Adapters{}});
  const std::vector<Event> events = child.takeEvents();
  ASSERT_EQ(events.size(), 3u);
  const std::string& warning = std::get<event::Warning>(events[0].payload).message;
  EXPECT_NE(warning.find("Landlock"), std::string::npos);
  EXPECT_EQ(warning.find("seccomp"), std::string::npos);
}

TEST(Session, SurvivesDamagedMessages) {
  const std::vector<uint8_t> honest = honestBytes();
  std::mt19937 random(1);
  for (int round = 0; round < 500; round++) {
    std::vector<uint8_t> bytes = honest;
    for (int i = 0; i <= round % 4; i++) bytes[random() % bytes.size()] = random() % 2 ? random() % 8 : random();
    ScriptedChild child;
    child.session.receive(bytes);
    ASSERT_STREQ(child.endAndCheck(), nullptr) << round;
  }
}

}  // namespace
}  // namespace ngpu::remote
