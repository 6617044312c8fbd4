// check: --safety --keep-going => states=20 assertion=holds deadlock=holds
// check: --ltl exclusive => liveness=holds
// check: --ltl exclusive --fair => liveness=holds
// check: --ltl served => liveness=violated
// check: --ltl served --fair => liveness=violated
// check: --ltl someone => liveness=holds
// check: --ltl someone --fair => liveness=holds
// check: --ltl first => liveness=violated
// check: --ltl first --fair => liveness=violated
byte lock;
active [2] proctype u() { byte tries; do :: atomic { !lock -> lock = 1 }; cs: tries = (tries + 1) % 2; lock = 0 od }
ltl exclusive { [] !(u[0]@cs && u[1]@cs) }
ltl served { [] <> u[0]@cs }
ltl someone { always eventually (u[0]@cs || u[1]@cs) }
ltl first { (u[0]:tries == 0) U u[0]@cs }
