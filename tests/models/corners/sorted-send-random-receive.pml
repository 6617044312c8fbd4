// check: --safety --keep-going => states=19 assertion=holds deadlock=holds
chan c = [3] of { byte, bit };
active [3] proctype s() { c!!(5 - _pid),(_pid % 2) }
active proctype r() { byte v; bit b; len(c) == 3; c??v,1; assert(v == 4); c?<v,b>; assert(v == 3 && len(c) == 2); c??[5,0]; c??eval(v + 2),_ }
