// Accepting states before and after the only accepting cycle, and a cycle that is not accepting.
// check: --accept-cycles => liveness=violated
// check: --accept-cycles -DNO_WAY_IN => liveness=holds
byte n;
active proctype p() {
  if
  :: skip; goto accept_tail
#ifndef NO_WAY_IN
  :: skip; skip; skip; skip; accept_loop: do :: n = (n + 1) % 5 :: n == 0 -> break od
#endif
  fi;
accept_tail: skip;
  do :: n = (n + 1) % 7 od
}
