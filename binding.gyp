# The addon, for machines without CMake. The sources and flags are those of CMakeLists.txt.
{
  "variables": {
    "kernel_sources": ["<!@(node scripts/sources.js --units kernels)"],
    "flags": ["<!@(node scripts/sources.js flags)"],
  },
  "target_defaults": {
    "include_dirs": ["native"],
    "cflags_cc": ["<@(flags)"],
    "cflags_cc!": ["-fno-exceptions", "-std=gnu++17"],
    "xcode_settings": {
      "CLANG_CXX_LANGUAGE_STANDARD": "c++20",
      "GCC_ENABLE_CPP_EXCEPTIONS": "YES",
      "MACOSX_DEPLOYMENT_TARGET": "11.0",
      "OTHER_CPLUSPLUSFLAGS": ["<@(flags)"],
    },
  },
  "targets": [
    {
      "target_name": "tetrode",
      "sources": ["native/addon/addon.cpp", "<!@(node scripts/sources.js common runtime)", "<@(kernel_sources)"],
      "include_dirs": ["<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": ["NAPI_VERSION=8", "NAPI_CPP_EXCEPTIONS"],
      "conditions": [["target_arch=='x64'", {"dependencies": ["avx2", "avx512"]}]],
    },
  ],
  "conditions": [
    ["target_arch=='x64'", {
      "targets": [
        {"target_name": "avx2", "type": "static_library", "defines": ["TETRODE_AVX2"], "sources": ["<@(kernel_sources)"]},
        {"target_name": "avx512", "type": "static_library", "defines": ["TETRODE_AVX512"], "sources": ["<@(kernel_sources)"]},
      ],
    }],
  ],
}
