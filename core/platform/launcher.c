// The GPU process's program. It loads the addon that its argument names, so that the package holds the core only once.
//
// The addon exports nothing but its Node-API entry, which takes a null environment as the request to serve the parent.
// There is no Node here, and the addon then calls none of its functions.
#include <stdio.h>

typedef void* (*Entry)(void* environment, void* exports);

static const char kEntry[] = "napi_register_module_v1";

#ifdef _WIN32
#include <wchar.h>
#include <windows.h>

// main()'s arguments are not Unicode. The path is the second quoted word.
static Entry load(const char* unused) {
  (void)unused;
  wchar_t* end = wcsrchr(_wcsdup(GetCommandLineW()), L'"');
  if (!end) return NULL;
  *end = 0;
  const wchar_t* path = end;
  while (path[-1] != L'"') path--;
  const HMODULE addon = LoadLibraryW(path);
  if (!addon) fprintf(stderr, "navigator-gpu: the addon does not load (Windows error %lu).\n", GetLastError());
  return addon ? (Entry)(void (*)(void))GetProcAddress(addon, kEntry) : NULL;
}
#else
#include <dlfcn.h>
#include <stdlib.h>

#include "platform/host_symbols.h"

// Lazy binding would not do instead: whether an import can wait for its first call is up to the compiler and the linker.
#define NGPU_NEVER_CALLED(name) \
  __attribute__((visibility("default"))) void name(void) { abort(); }
NGPU_HOST_SYMBOLS(NGPU_NEVER_CALLED)

static Entry load(const char* path) {
  void* addon = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (!addon) fprintf(stderr, "navigator-gpu: %s\n", dlerror());
  return addon ? (Entry)dlsym(addon, kEntry) : NULL;
}
#endif

int main(int count, char** arguments) {
  if (count < 2) {
    fputs("navigator-gpu starts this program itself, for the option isolation: 'process'.\n", stderr);
    return 2;
  }
  const Entry entry = load(arguments[1]);
  if (entry) entry(NULL, NULL);
  return 1;
}
