// A fair cycle has an endless step of each process.
// check: --ltl p --fair => liveness=violated
bit x; active [2] proctype P(){ atomic{ skip; do :: skip :: break od }; x=1 } ltl p {<>x}
