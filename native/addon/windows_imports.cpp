// Finds Node-API in whatever program loads the addon. An import library would name "node.exe", which
// Electron, Deno and Bun are not, and Zig's linker cannot delay an import.
#if defined(_WIN32)
#include <windows.h>

// A call to an imported function goes through a pointer of this name.
#define TETRODE_IMPORT(name)                                               \
  extern "C" {                                                             \
  FARPROC __imp_##name = GetProcAddress(GetModuleHandleW(nullptr), #name); \
  }
#include "node_api_imports.inc"
#endif
