// Passing the label once, before a cycle or a stop, is no accepting cycle.
// check: --accept-cycles => liveness=holds
bit x;
active proctype p() { atomic { x = 1; accept: x = 0 }; do :: x = 1 - x :: break od }
