gyre_part(api PRIVATE gyre_cli)
# The library reads models and finds its memory budget exactly as the program does.
target_include_directories(gyre_api PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(gyre_api PRIVATE GYRE_VERSION="${PROJECT_VERSION}")
add_library(gyre::gyre ALIAS gyre_api)
