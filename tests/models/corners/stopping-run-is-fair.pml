// check: --ltl settles --fair => liveness=violated
/* Both orders end the run. The one that leaves 5 is fair, so the claim fails under fairness too. */
byte last;
active proctype four() { last = 4 }
active proctype five() { last = 5 }
ltl settles { <> [] (last == 4) }
