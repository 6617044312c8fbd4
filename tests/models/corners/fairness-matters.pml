// check: --safety --keep-going => states=10 assertion=holds deadlock=holds
// check: --ltl finishes => liveness=violated
// check: --ltl finishes --fair => liveness=holds
// check: --ltl toggles => liveness=violated
// check: --ltl toggles --fair => liveness=violated
bool go, done;
active proctype spin() { do :: !done -> go = !go :: done -> done = false od }
active proctype once() { do :: done = true od }
ltl finishes { [] <> done }
ltl toggles { <> go }
