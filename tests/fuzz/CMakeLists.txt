option(GYRE_FUZZ "Build the libFuzzer target for the Promela parser (needs clang)" OFF)

# Without the option the target is only compiled, so that it cannot fall behind.
add_library(promela_fuzz_entry OBJECT promela_fuzz.cpp)
target_link_libraries(promela_fuzz_entry PUBLIC gyre_promela)
if(GYRE_FUZZ)
  target_compile_options(gyre_promela PRIVATE -fsanitize=fuzzer-no-link)
  target_link_options(gyre_promela INTERFACE -fsanitize=fuzzer-no-link)
  add_executable(promela_fuzz)
  target_link_libraries(promela_fuzz PRIVATE promela_fuzz_entry)
  target_link_options(promela_fuzz PRIVATE -fsanitize=fuzzer)
endif()
