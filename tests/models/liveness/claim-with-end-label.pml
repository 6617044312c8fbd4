// As in Spin, a claim that reaches an end label has matched, even in its first state.
// check: --never => liveness=violated
// check: --never -DFIRST => liveness=violated
// check: --never -DVALUE=2 => liveness=holds
#ifndef VALUE
#define VALUE 1
#endif
byte x;
init { x = VALUE }
#ifdef FIRST
never { end: x == 7 }
#else
never { do :: x == 0 :: x == 1 -> goto end_bad od; end_bad: false }
#endif
