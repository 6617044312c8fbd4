// The receiver never starts a step of its own, and is enabled all the same.
// check: --ltl served => liveness=violated
// check: --ltl served --fair => liveness=holds
chan c = [0] of { bit };
bit got;
active proctype sender() { do :: c!1 od }
active proctype greedy() { do :: c?_ od }
active proctype patient() { c?got }
ltl served { <> got }
