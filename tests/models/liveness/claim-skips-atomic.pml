// check: --ltl unseen => liveness=holds
// check: --never => liveness=violated
byte x;
active proctype p() { do :: atomic { x = 1; x = 0 } :: break od; x = 2 }
ltl unseen { [] (x != 1) }
never { do :: x != 2 :: x == 2 -> break od; x == 2; x == 2; assert(x != 2) }
