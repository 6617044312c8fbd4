add_library(gyre_generator STATIC generator.cpp vocabulary.cpp)
target_include_directories(gyre_generator PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_compile_options(gyre_generator PRIVATE -O0)
add_subdirectory(spin)
