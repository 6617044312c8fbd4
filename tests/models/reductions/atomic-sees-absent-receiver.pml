// The receiver's local step decides whether the sender's atomic sequence breaks.
// check: --safety --keep-going => assertion=violated
chan c = [0] of { bit };
byte x;
active proctype watcher() { assert(x != 1) }
active proctype sender() { atomic { x = 1; c!1 } }
active proctype receiver() { byte l; l++; atomic { c?_; x = l + 1 } }
