#!/bin/bash
# deploy/run with the real program, in a copy of the checkout whose set-up has nothing left to do.
# shellcheck source=tests/harness/script.sh
source "$(dirname "$0")/../harness/script.sh"

mkdir -p copy/deploy
cp "$checkout/deploy/run" copy/deploy
cat >copy/deploy/setup.sh <<'END'
say() { echo "$*"; }
provide() { :; }
configure() { :; }
compile() { :; }
END

# expect_model NAME CODE ARGUMENT...
expect_model() {
  GYRE_RANKS=${GYRE_RANKS:-1} expect_exit "$2" copy/deploy/run --report report.json --engine interpreter "${@:3}"
  expect "the model of '${*:3}'" "$(basename "$(jq -r .model report.json)")" "$1"
}

echo 'init { assert(false) }' >'my model'
expect_model peterson.pml 0 --order dfs --ignore deadlock -D N=2
expect_model 'my model' 1 --checkpoint saved --resume 'my model'
GYRE_RANKS=2 expect_model peterson.pml 1 -DBUG
expect_report report.json '.ranks | length' 2
GYRE_RANKS=0 expect_exit 2 copy/deploy/run
