# Two standalone modules with no JavaScript glue, so that Node can instantiate them synchronously.
tetrode_sources(common_sources common)
set(features -msimd128 -mbulk-memory -mnontrapping-fptoint -msign-ext -fno-exceptions)
add_compile_options(${features} -fno-rtti -fno-unroll-loops -Werror)
# Linking at -Oz chooses the C library's smaller `log` and `pow`. Both modules need the same, to give the same bits.
add_link_options(-Oz ${features} --no-entry -sSTANDALONE_WASM -sALLOW_MEMORY_GROWTH -sMAXIMUM_MEMORY=4GB
                 -sINITIAL_MEMORY=2MB -sTOTAL_STACK=1MB -sERROR_ON_UNDEFINED_SYMBOLS=0 -sWARN_ON_UNDEFINED_SYMBOLS=0)

# A level undoes the flags before it, so the one that CMakeLists.txt needs against Clang 14's fault is given again. Its
# other spelling keeps CMake from dropping it as a repeat.
function(optimize target)
  target_compile_options(${target} PRIVATE ${ARGN} -fno-slp-vectorize)
endfunction()

# tetrode-threads.wasm is for wherever there is shared memory. Emscripten's own threads need its glue, so wasm/threads/
# has ours. It links the C library for one thread, of which kernels use only the mathematics and, behind a lock, malloc.
add_executable(tetrode-threads wasm/entry.cpp wasm/threads/heap.cpp wasm/threads/pool.cpp ${kernel_sources}
                               ${common_sources})
optimize(tetrode-threads -O2 -matomics)
target_link_options(tetrode-threads PRIVATE -matomics -sIMPORTED_MEMORY "LINKER:--shared-memory,--no-check-features")

# tetrode.wasm is for other pages, and with the JavaScript it must stay under 350 kB gzipped. At -Oz Emscripten 3.1 turns
# inlining off unless it is asked for, which makes the module larger and three times as slow. The linker then inlines
# only what makes the code no longer, and Binaryen lays out its control flow anew.
add_executable(tetrode wasm/entry.cpp wasm/one_thread.cpp ${kernel_sources} ${common_sources})
optimize(tetrode -Oz -finline-functions -flto -DTETRODE_COMPACT=1)
target_link_options(tetrode PRIVATE -flto -Wl,-mllvm,-inline-threshold=0
                    -sBINARYEN_EXTRA_PASSES=flatten,rereloop,-tnh,-Oz,-Oz,reorder-functions)

set_target_properties(tetrode tetrode-threads PROPERTIES SUFFIX ".wasm" UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
