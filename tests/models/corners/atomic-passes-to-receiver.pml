// check: --safety --keep-going => states=23 assertion=holds deadlock=holds
chan c = [0] of { byte };
byte x;
active proctype s() { atomic { x = 1; c!7; x = x + 10 } }
active proctype r() { byte v; atomic { c?v; assert(x == 1); x = v } }
active proctype o() { x = x * 2 }
