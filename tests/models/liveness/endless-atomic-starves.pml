// A run may stay inside the atomic sequence for ever, so `done` need never hold.
// check: --ltl ends => liveness=violated
// check: --ltl ends --fair => liveness=violated
bit b, done;
active proctype p() { atomic { do :: b = 1 - b :: b -> break od }; done = 1 }
ltl ends { <> done }
