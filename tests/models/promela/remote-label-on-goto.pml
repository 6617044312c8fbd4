// A remote reference makes a labelled goto a step.
// check: --safety --keep-going => states=24 assertion=holds deadlock=holds
byte x
active proctype p() { top: x = (x + 1) % 3; seen: goto top }
active proctype q() { p@seen && p:_pid == 0 -> assert(x < 3) }
