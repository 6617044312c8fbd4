gyre_tests(cluster gyre_cluster gyre_support)
target_include_directories(cluster_tests PRIVATE ${PROJECT_SOURCE_DIR}/src)
# The simulations move millions of records.
set_source_files_properties(simulation.cpp worker.cpp PROPERTIES COMPILE_OPTIONS -O2 SKIP_PRECOMPILE_HEADERS ON
                                                                 SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(cluster_rank ranks/main.cpp worker.cpp)
target_link_libraries(cluster_rank PRIVATE gyre_cluster)
add_dependencies(cluster_tests cluster_rank)
target_compile_definitions(cluster_tests PRIVATE GYRE_RANK_PROGRAM="$<TARGET_FILE:cluster_rank>")
