// check: --safety --keep-going => states=70 assertion=holds deadlock=holds
typedef Pair { byte k[2]; bool ok = true };
typedef Box { Pair p[2]; short sum };
chan c = [2] of { Pair };
Box box;
active [2] proctype s() { Pair m; m.k[_pid] = _pid + 1; c!m }
active proctype r() { byte i; for (i : 0 .. 1) { c?box.p[i]; box.sum = box.sum + box.p[i].k[0] + box.p[i].k[1] }; assert(box.sum == 3 && box.p[1].ok) }
