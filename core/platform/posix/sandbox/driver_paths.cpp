// The files that Vulkan's loader and drivers use on Linux.
//
// Programs keep their own files under /usr, /opt and /etc too, so none of these is allowed as a whole.
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <sstream>
#include <string_view>

#include "platform/posix/sandbox/guards.h"

namespace ngpu::platform {
namespace {

namespace fs = std::filesystem;
using Paths = std::vector<std::string>;

constexpr const char* kSystemFiles[] = {
    // Libraries.
    "/etc/ld.so.cache", "/lib", "/lib64", "/usr/lib", "/usr/lib64", "/usr/local/lib", "/usr/local/lib64", "/opt/amdgpu",
    "/opt/amdgpu-pro", "/nix/store", "/gnu/store",
    // The drivers' settings.
    "/etc/amd", "/etc/drirc", "/etc/glvnd", "/etc/nvidia", "/usr/share/drirc.d", "/usr/share/egl", "/usr/share/glvnd",
    "/usr/share/libdrm", "/usr/share/nvidia",
    // The hardware.
    "/dev/urandom", "/proc/cpuinfo", "/proc/devices", "/proc/driver/nvidia", "/proc/meminfo", "/proc/modules",
    "/proc/self", "/proc/sys/dev", "/proc/sys/vm", "/sys/bus/pci", "/sys/class/drm", "/sys/dev/char", "/sys/devices",
    "/sys/module/nvidia"};

// By folder, and how their names start. DRM's card nodes, which control the screen, are not among them.
constexpr std::pair<const char*, std::string_view> kDevices[] = {
    {"/dev/dri", "renderD"}, {"/dev", "nvidia"}, {"/dev", "dxg"}, {"/dev", "mali"}, {"/dev", "kgsl"}, {"/dev", "null"}};

// Each lists manifests, or folders of them.
constexpr const char* kManifestVariables[] = {
    "VK_DRIVER_FILES",   "VK_ICD_FILENAMES",       "VK_ADD_DRIVER_FILES",       "VK_LAYER_PATH",
    "VK_ADD_LAYER_PATH", "VK_IMPLICIT_LAYER_PATH", "VK_ADD_IMPLICIT_LAYER_PATH"};

std::string variable(const char* name, const std::string& otherwise = "") {
  const char* value = std::getenv(name);
  return value && *value ? value : otherwise;
}

std::string inHome(const char* folder) {
  const std::string home = variable("HOME");
  return home.empty() ? "" : home + folder;
}

Paths split(const std::string& list) {
  Paths paths;
  std::istringstream stream(list);
  for (std::string path; std::getline(stream, path, ':');) {
    if (!path.empty()) paths.push_back(path);
  }
  return paths;
}

std::vector<fs::path> entriesOf(const fs::path& folder) {
  std::error_code error;
  return {fs::directory_iterator(folder, error), {}};
}

void addLibrariesIn(const fs::path& folder, Paths& readable) {
  std::error_code error;
  const std::string real = fs::canonical(folder, error).string() + "/";
  if (real.starts_with("/usr/lib/") || real.starts_with("/usr/lib64/")) return;  // Large, and allowed already.
  for (const fs::path& file : entriesOf(folder)) {
    const std::string name = file.filename();
    const bool isLibrary = name.ends_with(".so") || name.find(".so.") != std::string::npos;
    if (isLibrary && fs::is_regular_file(file, error)) readable.push_back(file);
  }
}

// With the library that it names, and those beside that one, on which it may depend.
void addManifest(const fs::path& manifest, Paths& readable) {
  std::error_code error;
  if (!fs::is_regular_file(manifest, error)) return;
  readable.push_back(manifest);
  std::ifstream file(manifest);
  std::string text;
  while (std::getline(file, text, '"') && text != "library_path") {
  }
  std::getline(file, text, '"');  // The colon.
  if (!std::getline(file, text, '"')) return;
  for (size_t at = 0; (at = text.find("\\/", at)) != std::string::npos;) text.erase(at, 1);
  if (text.find('/') == std::string::npos) return;  // The dynamic loader looks for it.
  const fs::path library = manifest.parent_path() / text;
  if (fs::is_regular_file(library, error)) readable.push_back(library);
  addLibrariesIn(library.parent_path(), readable);
}

// Files and folders, as the loader's documentation lists them.
Paths placesOfManifests() {
  Paths places;
  for (const char* name : kManifestVariables) {
    for (const std::string& place : split(variable(name))) places.push_back(place);
  }
  const std::string roots = variable("XDG_CONFIG_HOME", inHome("/.config")) + ":" +
                            variable("XDG_CONFIG_DIRS", "/etc/xdg") +
                            ":/etc:/usr/local/etc:" + variable("XDG_DATA_HOME", inHome("/.local/share")) + ":" +
                            variable("XDG_DATA_DIRS") + ":/usr/local/share:/usr/share:/run/opengl-driver/share";
  for (const std::string& root : split(roots)) {
    for (const char* kind : {"icd.d", "implicit_layer.d", "explicit_layer.d"}) {
      places.push_back(fs::path(root) / "vulkan" / kind);
    }
  }
  return places;
}

// A cache holds machine code, so a confined driver must not write to the one that other programs read.
std::string prepareDiskCache(bool wanted) {
  const std::string root = variable("MESA_SHADER_CACHE_DIR", variable("XDG_CACHE_HOME", inHome("/.cache")));
  std::string folder = wanted && !root.empty() ? root + "/navigator-gpu-sandbox" : "";
  std::error_code error;
  if (!folder.empty()) fs::create_directories(folder, error);
  if (folder.empty() || error) {
    setenv("MESA_SHADER_CACHE_DISABLE", "true", 1);
    setenv("__GL_SHADER_DISK_CACHE", "0", 1);
    return "";
  }
  setenv("MESA_SHADER_CACHE_DIR", folder.c_str(), 1);
  setenv("__GL_SHADER_DISK_CACHE_PATH", folder.c_str(), 1);
  return folder;
}

}  // namespace

AllowedPaths prepareDriverPaths(const SandboxOptions& options) {
  AllowedPaths paths{.readable = options.readableFiles, .writable = {prepareDiskCache(options.hasDiskCache)}};
  paths.readable.insert(paths.readable.end(), std::begin(kSystemFiles), std::end(kSystemFiles));
  paths.readable.push_back(inHome("/.drirc"));
  for (const std::string& folder : split(variable("LD_LIBRARY_PATH") + ":/usr/local/nvidia/lib64")) {
    addLibrariesIn(folder, paths.readable);
  }
  for (const std::string& place : placesOfManifests()) {
    addManifest(place, paths.readable);
    const std::vector<fs::path> entries = entriesOf(place);
    if (!entries.empty()) paths.listable.push_back(place);
    for (const fs::path& entry : entries) {
      if (entry.extension() == ".json") addManifest(entry, paths.readable);
    }
  }
  for (const auto& [folder, start] : kDevices) {
    for (const fs::path& entry : entriesOf(folder)) {
      if (entry.filename().string().starts_with(start)) paths.devices.push_back(entry);
    }
  }
  paths.listable.emplace_back("/dev/dri");
  return paths;
}

}  // namespace ngpu::platform
