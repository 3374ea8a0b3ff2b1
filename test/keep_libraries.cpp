// Linked into the suites under AddressSanitizer. The Vulkan loader unloads drivers and layers with the last instance,
// and LeakSanitizer would then take what their globals held for leaks, with no library's name to know them by.
extern "C" __attribute__((visibility("default"))) int dlclose(void*) { return 0; }
