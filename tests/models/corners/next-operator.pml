// check: --ltl soon => liveness=holds
// check: --ltl too_soon => liveness=violated
byte x;
active proctype p() { x = 1; x = 2 }
ltl soon { X (x == 1) }
ltl too_soon { X (x == 2) }
