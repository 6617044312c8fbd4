// Weak fairness owes nothing to a process that is disabled again and again.
// check: --ltl served --fair => liveness=violated
bit open, got;
active proctype gate() { do :: open = !open od }
active proctype guest() { atomic { open -> got = 1 } }
ltl served { <> got }
