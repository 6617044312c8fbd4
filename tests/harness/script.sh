# shellcheck shell=bash
# What the tests in shell share. Sourcing it enters a scratch folder that is removed at the end.
set -euo pipefail

checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${GYRE_BUILD:-$checkout/build}
export checkout build

skip() {
  echo "SKIPPED: $*"
  exit 77
}

fail() {
  echo "FAILED in ${FUNCNAME[*]:1}: $*" >&2
  exit 1
}

# expect WHAT ACTUAL EXPECTED
expect() { [[ $2 == "$3" ]] || fail "$1 is '$2', not '$3'"; }

# expect_in FILE TEXT
expect_in() { grep -qF -- "$2" "$1" || fail "$1 lacks '$2':"$'\n'"$(cat "$1")"; }

# expect_report FILE FILTER EXPECTED
expect_report() { expect "$2 in $1" "$(jq -rc "$2" "$1")" "$3"; }

# expect_exit CODE COMMAND...: its output goes to the file "said".
expect_exit() {
  local code=0
  "${@:2}" >said 2>&1 || code=$?
  ((code == $1)) || fail "'${*:2}' exited $code, not $1:"$'\n'"$(cat said)"
}

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export users_cache=${XDG_CACHE_HOME:-$HOME/.cache} XDG_CACHE_HOME=$scratch/cache
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1 OMPI_MCA_odls_base_sigkill_timeout=0
# Launchers that share a folder for their files can remove it under each other.
export OMPI_MCA_orte_tmpdir_base=${OMPI_MCA_orte_tmpdir_base:-$scratch}
export OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_btl_tcp_if_include=lo
