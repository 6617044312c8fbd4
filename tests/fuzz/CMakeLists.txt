option(GYRE_FUZZ "Build the libFuzzer targets for the front ends (needs clang)" OFF)

# fuzz_target(NAME parts...): NAME_fuzz, guided by the coverage of those parts.
# Without the option it is only compiled, so that it cannot fall behind.
function(fuzz_target name)
  add_library(${name}_fuzz_entry OBJECT ${name}_fuzz.cpp)
  target_link_libraries(${name}_fuzz_entry PUBLIC ${ARGN})
  if(GYRE_FUZZ)
    foreach(part IN LISTS ARGN)
      target_compile_options(${part} PRIVATE -fsanitize=fuzzer-no-link)
      target_link_options(${part} INTERFACE -fsanitize=fuzzer-no-link)
    endforeach()
    add_executable(${name}_fuzz)
    target_link_libraries(${name}_fuzz PRIVATE ${name}_fuzz_entry)
    target_link_options(${name}_fuzz PRIVATE -fsanitize=fuzzer)
  endif()
endfunction()

fuzz_target(promela gyre_promela)
fuzz_target(dve_and_cimp gyre_dve gyre_cimp gyre_syntax gyre_lower)
