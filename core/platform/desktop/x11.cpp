#include "platform/desktop/x11.h"

#include <cstdlib>
#include <mutex>
#include <unordered_map>

#include "platform/library.h"

namespace ngpu::platform {
namespace {

struct Offer {
  X11Window window;
  std::weak_ptr<const X11Window> loan;
  bool isWithdrawn = false;
};

struct Offers {
  std::mutex mutex;
  std::unordered_map<uint32_t, Offer> byId;
};

// Never destroyed: a thread may use it while the process exits.
Offers& offers() {
  static Offers& all = *new Offers;
  return all;
}

// The start of XErrorEvent.
struct ErrorEvent {
  int type;
  void* display;
  uintptr_t resource, serial;
  uint8_t code;
};
using ErrorHandler = int (*)(void*, ErrorEvent*);

void* watchedDisplay = nullptr;
ErrorHandler previousHandler = nullptr;

int onError(void* display, ErrorEvent* error) {
  constexpr uint8_t kBadWindow = 3;
  constexpr uint8_t kBadDrawable = 9;
  if (display == watchedDisplay && (error->code == kBadWindow || error->code == kBadDrawable)) return 0;
  return previousHandler ? previousHandler(display, error) : 0;
}

}  // namespace

bool hasX11Display() {
  const char* name = std::getenv("DISPLAY");
  return name && *name;
}

std::shared_ptr<const X11Window> borrowWindow(uint32_t id) {
  const std::lock_guard lock(offers().mutex);
  const auto found = offers().byId.find(id);
  if (found == offers().byId.end() || found->second.isWithdrawn || !found->second.loan.expired()) return nullptr;
  auto loan = std::make_shared<const X11Window>(found->second.window);
  found->second.loan = loan;
  return loan;
}

void offerWindow(uint32_t id, X11Window window) {
  const std::lock_guard lock(offers().mutex);
  offers().byId[id] = {window};
}

bool withdrawWindow(uint32_t id) {
  const std::lock_guard lock(offers().mutex);
  Offer& offer = offers().byId[id];
  offer.isWithdrawn = true;
  if (!offer.loan.expired()) return false;
  offers().byId.erase(id);
  return true;
}

void ignoreErrorsOfDestroyedWindows(void* display) {
  if (watchedDisplay) return;
  watchedDisplay = display;
  // SDL has loaded it already.
  const auto setHandler = Library::open("libX11.so.6").find<ErrorHandler (*)(ErrorHandler)>("XSetErrorHandler");
  if (setHandler) previousHandler = setHandler(onError);
}

}  // namespace ngpu::platform
