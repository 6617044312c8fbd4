// No state shows the label, and the cycle passes it all the same.
// check: --accept-cycles => liveness=violated
bit x; active proctype P(){ do :: atomic { x=1; accept: x=0 } od }
