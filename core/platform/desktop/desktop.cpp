#include "platform/desktop/desktop.h"

#include <thread>
#include <utility>

#include "platform/desktop/x11.h"

namespace ngpu::platform {
namespace {

constexpr int kX11DestroyNotify = 17;
constexpr uint32_t kMaxPictureSide = 1 << 15;

constexpr std::pair<sdl::WindowChange, std::string_view> kWindowChanges[] = {
    {sdl::kShown, "show"},         {sdl::kMaximized, "show"},    {sdl::kRestored, "show"},
    {sdl::kHidden, "hide"},        {sdl::kMinimized, "hide"},    {sdl::kExposed, "expose"},
    {sdl::kSizeChanged, "resize"}, {sdl::kPointerLeft, "leave"}, {sdl::kCloseRequested, "close"},
};

// With no type for an event that is of no interest.
WindowEvent translate(const sdl::Event& event) {
  switch (event.type) {
    case sdl::kWindowEvent:
      for (const auto& [change, type] : kWindowChanges) {
        if (change == event.ofWindow.change) return {type, event.ofWindow.width, event.ofWindow.height};
      }
      return {};
    case sdl::kKeyDown:
    case sdl::kKeyUp:
      return {.type = event.type == sdl::kKeyDown ? "keydown" : "keyup",
              .code = event.key.scancode,
              .keycode = event.key.keycode,
              .modifiers = event.key.modifiers,
              .repeat = event.key.repeat != 0};
    case sdl::kTextInput:
      return {.type = "text", .text = event.text.text};
    case sdl::kMouseMotion:
      return {"move", event.motion.x, event.motion.y};
    case sdl::kMouseButtonDown:
    case sdl::kMouseButtonUp:
      return {event.type == sdl::kMouseButtonDown ? "down" : "up", event.button.x, event.button.y, event.button.button};
    case sdl::kMouseWheel:
      return {"wheel", event.wheel.x, event.wheel.y};
    default:
      return {};
  }
}

}  // namespace

Desktop* Desktop::ofThisThread() {
  static const std::thread::id owner = std::this_thread::get_id();
  static Desktop& desktop = *new Desktop;
  return owner == std::this_thread::get_id() ? &desktop : nullptr;
}

Status Desktop::loadLibrary(std::span<const std::string> files) {
  if (sdl_.SDL_GetError) return {};
  NGPU_TRY_ASSIGN(sdl_, sdl::load(files));
  return {};
}

Status Desktop::connect() {
  if (!sdl_.SDL_GetError) return fail(ErrorKind::Internal, "SDL is not loaded");
  if (!isConnected_) NGPU_TRY(sdl::startVideo(sdl_));
  isConnected_ = true;
  return {};
}

Status Desktop::lastError() const { return fail(ErrorKind::Internal, "{}", sdl_.SDL_GetError()); }

Desktop::Window* Desktop::find(uint32_t id) {
  const auto found = windows_.find(id);
  return found == windows_.end() || found->second.isClosed ? nullptr : &found->second;
}

Result<uint32_t> Desktop::open(const std::string& title, int width, int height) {
  NGPU_TRY(connect());
  sdl::Window* handle = sdl_.SDL_CreateWindow(title.c_str(), sdl::kPositionUndefined, sdl::kPositionUndefined, width,
                                              height, sdl::kWindowResizable);
  if (!handle) return lastError();
  const uint32_t id = sdl_.SDL_GetWindowID(handle);
  windows_[id].handle = handle;
  sdl::SystemInfo info{.version = {2, 0, 6}};
  if (sdl_.SDL_GetWindowWMInfo(handle, &info) && info.subsystem == sdl::kSubsystemX11) {
    windows_[id].x11Window = info.window;
    ignoreErrorsOfDestroyedWindows(info.display);
    offerWindow(id, {info.display, info.window});
  }
  return id;
}

void Desktop::close(uint32_t id) {
  if (Window* window = find(id)) {
    window->isClosed = true;
    sdl_.SDL_HideWindow(window->handle);
  }
  destroyClosedWindows();
}

void Desktop::destroyClosedWindows() {
  std::erase_if(windows_, [this](const auto& entry) {
    if (!entry.second.isClosed || !withdrawWindow(entry.first)) return false;
    sdl_.SDL_DestroyWindow(entry.second.handle);
    return true;
  });
}

void Desktop::setTitle(uint32_t id, const std::string& title) {
  if (const Window* window = find(id)) sdl_.SDL_SetWindowTitle(window->handle, title.c_str());
}

int Desktop::refreshRate(uint32_t id) {
  const Window* window = find(id);
  sdl::DisplayMode mode{};
  if (!window || sdl_.SDL_GetCurrentDisplayMode(sdl_.SDL_GetWindowDisplayIndex(window->handle), &mode) != 0) return 0;
  return mode.refreshRate;
}

void Desktop::route(const sdl::Event& event) {
  if (event.type == sdl::kSystemEvent && event.message->subsystem == sdl::kSubsystemX11) {
    if (event.message->type != kX11DestroyNotify) return;
    for (auto& [id, window] : windows_) {
      if (window.x11Window == event.message->window) window.events.push_back({"close"});
    }
    return;
  }
  WindowEvent translated = translate(event);
  // Each event that is translated starts with its window.
  Window* window = translated.type.empty() ? nullptr : find(event.ofWindow.window);
  if (window) window->events.push_back(std::move(translated));
}

std::vector<WindowEvent> Desktop::takeEvents(uint32_t id) {
  destroyClosedWindows();
  Window* window = find(id);
  if (!window) return {};
  for (sdl::Event event{}; sdl_.SDL_PollEvent(&event);) route(event);
  return std::exchange(window->events, {});
}

Status Desktop::show(uint32_t id, const Picture& picture, sdl::Rect place) {
  const Window* window = find(id);
  if (!window) return {};
  if (picture.width >= kMaxPictureSide || picture.height >= kMaxPictureSide ||
      picture.bytes.size() != uint64_t{picture.width} * picture.height * 4) {
    return fail(ErrorKind::Validation, "{} bytes are no picture of {}x{} that a window can show", picture.bytes.size(),
                picture.width, picture.height);
  }
  sdl::Surface* target = sdl_.SDL_GetWindowSurface(window->handle);
  if (!target || sdl_.SDL_FillRect(target, nullptr, 0) != 0) return lastError();
  sdl::Surface* source =
      sdl_.SDL_CreateRGBSurfaceWithFormatFrom(picture.bytes.data(), picture.width, picture.height, 32,
                                              picture.width * 4, picture.isBgra ? sdl::kFormatXrgb : sdl::kFormatXbgr);
  if (!source) return lastError();
  const int result = sdl_.SDL_UpperBlitScaled(source, nullptr, target, &place);
  sdl_.SDL_FreeSurface(source);
  return result == 0 && sdl_.SDL_UpdateWindowSurface(window->handle) == 0 ? Status() : lastError();
}

}  // namespace ngpu::platform
