// check: --safety --keep-going => states=10 assertion=holds deadlock=holds
byte x;
active proctype p() { d_step { if :: x = 1 :: x = 2 fi; do :: x < 5 -> x++ :: else -> break od; x++ }; assert(x == 6) }
active proctype q() { assert(x == 0 || x == 6) }
