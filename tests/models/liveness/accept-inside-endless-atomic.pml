// The label is on a loop that never leaves its atomic sequence.
// check: --accept-cycles => liveness=violated
bit x; active proctype P(){ atomic { x=1; accept: do :: x=1-x od } }
