#!/bin/bash
# The Debian package, installed by dpkg under a root of its own.
# shellcheck source=tests/install/installed.sh
source "$(dirname "$0")/installed.sh"

if ! command -v dpkg-shlibdeps >/dev/null || [[ -d $checkout/.deps ]]; then
  skip "a package needs dpkg-dev, and libraries that dpkg has installed"
fi
expect_exit 0 cpack --config "$build/CPackConfig.cmake" -B "$scratch"
dpkg-deb --field gyre_*.deb Depends >depends
for package in openmpi-bin cpp c-compiler m4 libstdc++6 libfmt libxxhash libzstd; do expect_in depends "$package"; done

# With a copy of the system's list of packages, dpkg checks that the dependencies are real.
mkdir -p root/var/lib/dpkg/{info,updates}
cp /var/lib/dpkg/status root/var/lib/dpkg
echo 1 >root/var/lib/dpkg/info/format
PATH=$PATH:/usr/sbin:/sbin
dpkg=(dpkg "--root=$scratch/root" --force-not-root --log=/dev/null)
expect_exit 0 "${dpkg[@]}" --install gyre_*.deb
expect_main_job "$scratch/root/usr"
expect_exit 0 "${dpkg[@]}" --purge gyre
expect "what is left" "$(find root -path root/var -prune -o -type f -print)" ""
