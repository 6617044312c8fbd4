# shellcheck shell=bash
# shellcheck source=tests/harness/script.sh
source "$(dirname "${BASH_SOURCE[0]}")/../harness/script.sh"

# Mounts are private to the namespace.
private=(unshare --mount)
((EUID == 0)) || private+=(--map-root-user)

# out_of_reach COMMAND...: with empty folders over the checkout and the build. Libraries unpacked there must stay.
out_of_reach() {
  if [[ -d $checkout/.deps ]] || ! "${private[@]}" mount -t tmpfs none "$build" 2>/dev/null; then
    echo "note: the build tree cannot be hidden here" >&2
    "$@"
    return
  fi
  # shellcheck disable=SC2016
  "${private[@]}" sh -c 'mount -t tmpfs none "$build" && mount -t tmpfs none "$checkout" && exec "$@"' sh "$@"
}

# expect_main_job PREFIX: on two ranks, natively, a proof and a counterexample.
expect_main_job() {
  local gyre=$1/bin/gyre model=$1/share/gyre/models/peterson.pml
  local check=(out_of_reach mpirun -q --oversubscribe --bind-to none -np 2 "$gyre" check "$model" --safety --engine native)
  expect_exit 0 "$build/gyre" check "$checkout/models/peterson.pml" --safety --engine interpreter --report expected.json
  expect_exit 0 "${check[@]}" --report good.json
  expect_report good.json '[.verdict, .engine, (.ranks | length), .states]' "[\"holds\",\"native\",2,$(jq .states expected.json)]"
  expect_exit 1 "${check[@]}" -DBUG --report bad.json
  expect_exit 0 out_of_reach "$gyre" replay peterson.assertions.trail
  expect_exit 0 out_of_reach "$gyre" report good.json bad.json --html page.html
  expect_in page.html peterson.pml
}
