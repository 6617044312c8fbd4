# shellcheck shell=bash
# Without root, packages are unpacked into .deps/root, and `source .deps/activate` makes a shell use them.

deps=${checkout:?}/.deps
unpacked=$deps/root

# download PACKAGE...: these, and what they need that the system lacks, into .deps/apt/archives.
download() {
  local apt=(apt-get -q -o Debug::NoLocking=1 -o "APT::Sandbox::User=$(id -un)"
    -o "Dir::State::Lists=$deps/apt/lists" -o "Dir::Cache=$deps/apt" -o Dir::Cache::archives=archives)
  mkdir -p "$deps/apt/lists/partial" "$deps/apt/archives/partial" || fail "cannot make $deps"
  "${apt[@]}" update || say "some package lists could not be updated"
  "${apt[@]}" install -y --download-only --reinstall --no-install-recommends "$@" || fail "could not download: $*"
}

# The archives are kept, which tells apt not to fetch them again.
unpack_archives() {
  local archive
  mkdir -p "$unpacked"
  for archive in "$deps"/apt/archives/*.deb; do
    [[ ! -e $archive.unpacked ]] || continue
    dpkg -x "$archive" "$unpacked" || fail "could not unpack $archive"
    touch "$archive.unpacked"
  done
}

# A link may point to an absolute path that is now under .deps/root, or to a neighbour that the system has instead.
mend_links() {
  local link target
  while IFS= read -r -d '' link; do
    target=$(readlink "$link")
    if [[ $target == /* ]]; then
      if [[ -e $unpacked$target || -L $unpacked$target ]]; then ln -sfn "$unpacked$target" "$link"; fi
    elif [[ ! -e $link ]]; then
      target=$(dirname "${link#"$unpacked"}")/$target
      if [[ -e $target ]]; then ln -sfn "$target" "$link"; fi
    fi
  done < <(find "$unpacked" -path "$unpacked/usr/share/doc" -prune -o -path "$unpacked/usr/share/man" -prune -o -type l -print0)
}

# libc.so is a linker script, with an absolute path.
mend_linker_scripts() {
  local script=$1/libc.so
  [[ ! -f $script ]] || sed -i -E 's| /usr/lib/[^ ]*/libc_nonshared\.a| libc_nonshared.a|' "$script"
}

# command_for NAME PROGRAM ARGUMENT...: puts NAME on the path, if PROGRAM exists.
command_for() {
  local name=$1
  shift
  [[ -x $1 ]] || return 0
  printf '#!/bin/bash\nexec%s "$@"\n' "$(printf ' %q' "$@")" >"$deps/bin/$name"
  chmod +x "$deps/bin/$name"
}

# What the packages' installation scripts and Debian's alternatives would have done.
make_commands() {
  local triplet=$1 pair program
  mkdir -p "$deps/bin"
  # After the compiler's own headers, which reach those of libc with #include_next.
  local headers=(-idirafter "$unpacked/usr/include/$triplet" -idirafter "$unpacked/usr/include")
  for pair in cpp:cpp cc:gcc gcc:gcc c++:g++ g++:g++; do
    program=$unpacked/usr/bin/${pair#*:}
    [[ -x $program ]] || program=/usr/bin/${pair#*:}
    command_for "${pair%:*}" "$program" "${headers[@]}" -B "$unpacked/usr/lib/$triplet"
  done
  command_for mpirun "$unpacked/usr/bin/mpirun.openmpi"
  command_for mpiexec "$unpacked/usr/bin/mpirun.openmpi"
  command_for chromium "$unpacked/usr/lib/chromium/chromium"
  # Open MPI's wrappers choose what to do by the name that they are called by.
  [[ ! -e $unpacked/usr/bin/opal_wrapper ]] || ln -sf "$unpacked/usr/bin/mpicc.openmpi" "$deps/bin/mpicc"
}

write_activation() {
  local libraries=$unpacked/usr/lib/$1
  # shellcheck disable=SC2016  # expanded when the file is sourced
  prepend() { printf 'export %s=%q"${%s:+:$%s}"\n' "$1" "$2" "$1" "$1"; }
  assign() { printf 'export %s=%q\n' "$1" "$2"; }
  {
    prepend PATH "$deps/bin:$unpacked/usr/bin:$unpacked/bin"
    prepend LD_LIBRARY_PATH "$libraries:$unpacked/lib/$1:$unpacked/usr/lib:$libraries/pulseaudio"
    prepend CMAKE_PREFIX_PATH "$unpacked/usr"
    prepend PKG_CONFIG_PATH "$libraries/pkgconfig:$unpacked/usr/share/pkgconfig"
    [[ ! -d $libraries/openmpi ]] || assign OPAL_DESTDIR "$unpacked"
    if [[ -d $libraries/pmix2/lib/pmix ]]; then
      assign PMIX_DESTDIR "$unpacked"
      assign PMIX_MCA_mca_base_component_path "$libraries/pmix2/lib/pmix"
    fi
    [[ ! -d $libraries/graphviz ]] || assign GVBINDIR "$libraries/graphviz"
    [[ ! -d $unpacked/etc/fonts ]] || assign FONTCONFIG_FILE "$deps/fonts.conf"
  } >"$deps/activate"
  printf '<fontconfig><dir prefix="relative">root/usr/share/fonts</dir><dir>/usr/share/fonts</dir>%s</fontconfig>\n' \
    '<cachedir prefix="xdg">fontconfig</cachedir>' >"$deps/fonts.conf"
}

# provide_in_checkout PACKAGE...
provide_in_checkout() {
  local package wanted=() triplet
  for package in "$@"; do
    grep -qxF "$package" "$deps/provided" 2>/dev/null || wanted+=("$package")
  done
  if ((${#wanted[@]} > 0)); then
    say "unpacking ${wanted[*]} into $deps, which needs no root"
    # Open MPI finds its parts under one prefix, so it moves whole or not at all.
    [[ ${wanted[*]} != *openmpi* ]] || wanted+=(openmpi-bin openmpi-common libopenmpi3 libopenmpi-dev)
    download "${wanted[@]}"
    unpack_archives
    triplet=$(basename "$(dirname "$(dpkg -L "libc6:$(dpkg --print-architecture)" | grep '/libc\.so\.6$')")")
    mend_links
    mend_linker_scripts "$unpacked/usr/lib/$triplet"
    make_commands "$triplet"
    write_activation "$triplet"
  fi
  # shellcheck source=/dev/null
  [[ ! -f $deps/activate ]] || source "$deps/activate"
  ((${#wanted[@]} > 0)) || return 0
  [[ ! -d $unpacked/usr/lib/$triplet/graphviz ]] || dot -c || fail "Graphviz could not list its plug-ins"
  printf '%s\n' "${wanted[@]}" >>"$deps/provided"
  say "to use build/gyre or mpirun in your own shell, first run: source $(printf %q "$deps/activate")"
}
