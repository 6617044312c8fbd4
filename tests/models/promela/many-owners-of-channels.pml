// Each process answers on its parent's own channel, and there are too many for each to know them all.
// check: --safety --keep-going => states=150 assertion=holds deadlock=holds
proctype sum(byte n; chan answer) {
  chan mine[2] = [2] of { byte, bit };
  byte rest;
  if
  :: n > 0 -> run sum(n - 1, mine[n % 2]); mine[n % 2]?rest,1; assert(len(mine[0]) + len(mine[1]) == 0)
  :: else
  fi;
  answer!rest + n,1
}
init { chan total = [2] of { byte, bit }; byte all; run sum(7, total); total?all,_; assert(all == 28) }
