// Node-API and libuv, taken from whichever program loaded the addon. An import table would have to name node.exe.
//
// The headers declare each function as imported, so a call goes through a pointer named __imp_<function>. These are
// those pointers. A function that the host lacks stays null.
#include "platform/host_symbols.h"
#include "platform/library.h"

using Import = void (*)();

#define NGPU_IMPORT(name) Import __imp_##name = ngpu::platform::Library::host().find<Import>(#name);
extern "C" {
NGPU_HOST_SYMBOLS(NGPU_IMPORT)
}
