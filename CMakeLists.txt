# Builds the addon (under cmake-js, or with Zig for other platforms), the WASM module (under emcmake), the native
# benchmarks and the test programs. scripts/ drives it. binding.gyp builds the same addon where there is no CMake.
cmake_minimum_required(VERSION 3.18)
set(CMAKE_OSX_DEPLOYMENT_TARGET 11.0 CACHE STRING "The oldest macOS to run on")
project(tetrode CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

function(tetrode_sources variable group)
  execute_process(COMMAND node scripts/sources.js ${group} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
                  OUTPUT_VARIABLE files OUTPUT_STRIP_TRAILING_WHITESPACE)
  string(REPLACE "\n" ";" files "${files}")
  set(${variable} ${files} PARENT_SCOPE)
endfunction()

include_directories(native)
if(MSVC)  # clang-cl: the kernels need its vector types.
  add_compile_options(/clang:-ffp-contract=off /clang:-fno-math-errno /EHsc)
  add_compile_definitions(NOMINMAX)
else()
  add_compile_options(-ffp-contract=off -fno-math-errno -Wall -Wextra -Wno-psabi)
endif()
# Clang 14 miscounts a GLM-HMM's transitions when it pairs up scalar code. The kernels choose their own vectors.
if(CMAKE_CXX_COMPILER_ID MATCHES "Clang" AND NOT MSVC)
  add_compile_options(-fno-tree-slp-vectorize)
endif()
tetrode_sources(kernel_sources kernels)

# The models are compiled as one unit, and the other kernels as another. Parsing the headers and instantiating their
# templates takes longer than most kernels do.
tetrode_sources(model_sources models)
set_source_files_properties(${kernel_sources} PROPERTIES UNITY_GROUP kernels)
set_source_files_properties(${model_sources} PROPERTIES UNITY_GROUP models)

if(EMSCRIPTEN)
  set(CMAKE_POSITION_INDEPENDENT_CODE OFF)
  include(wasm/wasm.cmake)
  return()
endif()

set(TETRODE_SANITIZE "" CACHE STRING "Sanitizers, as -fsanitize names them")
if(TETRODE_SANITIZE)
  # At -Og every vector stays in checked memory, and the tests lose more time than the compiler saves.
  add_compile_options(-O1 -g1 -fsanitize=${TETRODE_SANITIZE} -fno-sanitize-recover=all)
  # The checks mislead GCC about std::optional. The other builds give this warning where it is due.
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
  add_link_options(-fsanitize=${TETRODE_SANITIZE})
endif()

find_package(Threads REQUIRED)
tetrode_sources(common_sources common)
tetrode_sources(runtime_sources runtime)
add_library(kernels STATIC ${common_sources} ${runtime_sources})
target_link_libraries(kernels PUBLIC Threads::Threads)

set(levels BASELINE)
set(TETRODE_ONLY all CACHE STRING "The one instruction set to build: baseline, avx2 or avx512")
if(NOT TETRODE_ONLY STREQUAL all)
  string(TOUPPER ${TETRODE_ONLY} levels)
  target_compile_definitions(kernels PRIVATE TETRODE_ONLY=${TETRODE_ONLY})
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND levels AVX2 AVX512)
endif()

# Adds `sources` to `target`, compiled once for each instruction set.
function(tetrode_per_level target)
  foreach(level ${levels})
    add_library(${target}_${level} OBJECT ${ARGN})
    target_compile_definitions(${target}_${level} PRIVATE TETRODE_${level})
    set_target_properties(${target}_${level} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:${target}_${level}>)
  endforeach()
endfunction()

tetrode_per_level(kernels ${kernel_sources})

option(TETRODE_SKETCH_AVX512 "Compile AVX-512's code without optimizing it, for a CPU that will not run it")
if(TETRODE_SKETCH_AVX512 AND TARGET kernels_AVX512)
  target_compile_options(kernels_AVX512 PRIVATE -O0)
endif()

set(TETRODE_BASELINE_LANES "" CACHE STRING "Vector width of the baseline: 8 imitates AVX-512")
if(TETRODE_BASELINE_LANES)
  target_compile_definitions(kernels_BASELINE PRIVATE TETRODE_LANES=${TETRODE_BASELINE_LANES})
endif()

option(TETRODE_PREBUILD "Build the addon without cmake-js, from the headers in node_modules")
if(CMAKE_JS_VERSION OR TETRODE_PREBUILD)
  include(native/addon/addon.cmake)
endif()

add_executable(bench_native EXCLUDE_FROM_ALL bench/native/main.cpp bench/native/cases.cpp)
tetrode_per_level(bench_native bench/native/limits.cpp)
foreach(level ${levels})
  set_target_properties(bench_native_${level} PROPERTIES EXCLUDE_FROM_ALL ON)
endforeach()
target_link_libraries(bench_native PRIVATE kernels)

add_executable(serve_kernels EXCLUDE_FROM_ALL test/native/serve.cpp)
target_link_libraries(serve_kernels PRIVATE kernels)
add_executable(thread_pool_test EXCLUDE_FROM_ALL test/native/thread_pool_test.cpp native/simd/thread_pool.cpp)
target_link_libraries(thread_pool_test PRIVATE Threads::Threads)
