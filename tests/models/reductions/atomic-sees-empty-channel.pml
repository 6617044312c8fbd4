// Sending first would hide the state in which the atomic sequence is blocked.
// check: --safety --keep-going => assertion=violated
chan c = [1] of { bit };
byte x;
active proctype watcher() { assert(x != 1) }
active proctype receiver() { atomic { x = 1; c?_; x = 0 } }
active proctype sender() { c!1 }
