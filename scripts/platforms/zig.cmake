# The CMake toolchain that builds for another platform with Zig's Clang, linker and C libraries.
# ZIG_TOOLS is a folder with `c++`, `ar` and `ranlib`, which cross.js writes.
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES ZIG_TOOLS)
set(CMAKE_CXX_COMPILER ${ZIG_TOOLS}/c++)
set(CMAKE_AR ${ZIG_TOOLS}/ar CACHE FILEPATH "")
set(CMAKE_RANLIB ${ZIG_TOOLS}/ranlib CACHE FILEPATH "")
# CMake insists on these for macOS and Windows. Nothing is installed, and there are no resources.
set(CMAKE_INSTALL_NAME_TOOL true CACHE FILEPATH "")
set(CMAKE_RC_COMPILER true CACHE FILEPATH "")
# Zig cannot write the linker's list of dependencies.
set(CMAKE_LINK_DEPENDS_USE_LINKER OFF)
