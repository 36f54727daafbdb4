# A standalone module with no JavaScript glue, so that Node can instantiate it synchronously.
tetrode_sources(common_sources common)

# Every page downloads it, and with the JavaScript it must stay under 350 kB gzipped. So it is built at -Os, only the
# loops that ask for it are unrolled, and the files that scripts/sources.js lists as compact are built at -Oz. At either
# level Emscripten 3.1 turns inlining off unless it is asked for, which makes the module larger and three times as slow.
# Optimizing at link time saves another 5 kB.
tetrode_sources(compact_sources compact)
list(REMOVE_ITEM kernel_sources ${compact_sources})
add_compile_options(-msimd128 -mbulk-memory -mnontrapping-fptoint -msign-ext -fno-unroll-loops -finline-functions
                    -fno-exceptions -fno-rtti -flto -Werror)
add_compile_definitions(TETRODE_COMPACT=1)
add_library(compact OBJECT ${compact_sources})
target_compile_options(compact PRIVATE -Oz)

add_executable(tetrode wasm/entry.cpp ${kernel_sources} ${common_sources})
target_link_libraries(tetrode PRIVATE compact)
set_target_properties(tetrode PROPERTIES SUFFIX ".wasm")
set_target_properties(tetrode compact PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_link_options(tetrode PRIVATE -Oz -msimd128 -fno-exceptions -flto --no-entry -sSTANDALONE_WASM
                                    -sALLOW_MEMORY_GROWTH -sMAXIMUM_MEMORY=4GB -sINITIAL_MEMORY=2MB
                                    -sTOTAL_STACK=1MB -sERROR_ON_UNDEFINED_SYMBOLS=0
                                    -sWARN_ON_UNDEFINED_SYMBOLS=0)
