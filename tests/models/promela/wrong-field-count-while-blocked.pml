// A statement with too few fields is no error while it blocks, and a peek may leave fields out.
// check: --safety --keep-going => states=6 assertion=holds deadlock=holds
chan c = [1] of { byte, byte }
proctype p(chan d) { byte v; d?<v>; assert(v == 1); d?_,_; end: d?v }
init { run p(c); c!1,2 }
