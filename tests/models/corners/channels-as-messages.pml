// check: --safety --keep-going => states=55 assertion=holds deadlock=holds
chan desk = [1] of { chan, byte };
proctype client(byte n) { chan back = [0] of { byte }; byte v; desk!back(n); back?v; assert(v == n * 2) }
active proctype server() { chan to; byte n; end: do :: desk?to(n) -> to!n * 2 od }
init { run client(1); run client(2); (_nr_pr == 2) }
