#!/bin/bash
# What is committed is enough: a clone builds and installs, and the installation outlives it.
# shellcheck source=tests/install/installed.sh
source "$(dirname "$0")/installed.sh"

[[ -e $checkout/.git ]] || skip "this is no git checkout"
expect_exit 0 git clone --depth 1 "file://$checkout" clone

# With the main build's flags, its ccache has the objects already. Otherwise not optimising saves half of the time.
options=(-DCMAKE_BUILD_TYPE=None)
if grep -q '^CMAKE_CXX_COMPILER_LAUNCHER:.*ccache' "$build/CMakeCache.txt"; then
  mapfile -t options < <(sed -nE 's/^(CMAKE_CXX_COMPILER_LAUNCHER|CMAKE_BUILD_TYPE|GYRE_WERROR):/-D&/p' "$build/CMakeCache.txt")
  CCACHE_DIR=$(XDG_CACHE_HOME=$users_cache ccache --get-config cache_dir)
  export CCACHE_DIR CCACHE_BASEDIR=$scratch/clone
fi
expect_exit 0 cmake -S clone -B clone/build -G Ninja -DGYRE_TESTS=OFF "${options[@]}"
expect_exit 0 cmake --build clone/build --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-2}"
expect_exit 0 cmake --install clone/build --prefix "$scratch/prefix"
rm -rf clone
expect_main_job "$scratch/prefix"
