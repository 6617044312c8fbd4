// check: --safety --keep-going => states=21 assertion=holds deadlock=holds
byte done;
proctype w(byte k) { done = done | k }
init { pid a, b; a = run w(1); b = run w(2); (_nr_pr == 1); assert(done == 3); assert(b == a || b == a + 1) }
