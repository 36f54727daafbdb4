# A standalone module with no JavaScript glue, so that Node can instantiate it synchronously.
tetrode_sources(common_sources common)
add_executable(tetrode wasm/entry.cpp ${kernel_sources} ${common_sources})
set_target_properties(tetrode PROPERTIES SUFFIX ".wasm" UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
# Every page downloads this module. The loops that gain from unrolling ask for it themselves.
target_compile_options(tetrode PRIVATE -fno-unroll-loops)
target_compile_options(tetrode PRIVATE -msimd128 -mbulk-memory -mnontrapping-fptoint -msign-ext
                                       -fno-exceptions -fno-rtti -Werror)
target_link_options(tetrode PRIVATE -O3 -msimd128 -fno-exceptions --no-entry -sSTANDALONE_WASM
                                    -sALLOW_MEMORY_GROWTH -sMAXIMUM_MEMORY=4GB -sINITIAL_MEMORY=2MB
                                    -sTOTAL_STACK=1MB -sERROR_ON_UNDEFINED_SYMBOLS=0
                                    -sWARN_ON_UNDEFINED_SYMBOLS=0)
