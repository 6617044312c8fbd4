find_library(XXHASH_LIBRARY xxhash REQUIRED)
find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)
gyre_part(support PRIVATE ${XXHASH_LIBRARY})
target_include_directories(gyre_support SYSTEM PRIVATE ${XXHASH_INCLUDE_DIR})
