// The counter differs after each lap, and no step that runs reads it.
// check: --ltl p => liveness=violated
bit x; hidden int n; active proctype P(){ do :: n++ :: x -> assert(n>0) od } ltl p {<>x}
