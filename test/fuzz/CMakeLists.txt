# One libFuzzer executable for each *_fuzzer.cpp. The root CMakeLists.txt instruments the layers when NGPU_FUZZ is on.
find_library(LIBUV uv REQUIRED)

function(add_fuzzer name)
  add_executable(${name}_fuzzer ${name}_fuzzer.cpp)
  target_include_directories(${name}_fuzzer PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/test)
  target_link_libraries(${name}_fuzzer PRIVATE ${ARGN})
  target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
endfunction()

add_fuzzer(session ngpu_remote ${LIBUV})
add_fuzzer(wgsl ngpu_wgsl SPIRV-Tools)
add_fuzzer(stream ngpu_gpu ${LIBUV})

set(library_address _ZNK4ngpu8platform7Library7addressEPKc)
target_compile_definitions(stream_fuzzer PRIVATE NGPU_LIBRARY_ADDRESS="${library_address}")
target_link_options(stream_fuzzer PRIVATE LINKER:--wrap=${library_address})
