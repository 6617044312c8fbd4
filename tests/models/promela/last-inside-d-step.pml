// Every statement of a d_step sees the process that moved before it.
// check: --safety --keep-going => states=5 assertion=holds deadlock=holds
bit moved
active proctype first() { moved = 1; end: false }
active proctype second() { d_step { moved; assert(_last == 0) }; assert(_last == 1) }
