// The plain form of select is one step and any other form a loop. A label on a for is after the reset.
// check: --safety --keep-going => states=267 assertion=holds deadlock=holds
byte x, long_name, i, rounds
inline choose() { select (x : 1 .. 3) }
active proctype p() {
  select (x : 1 .. 3); select (long_name : 1 .. 2); choose(); select (x : 0 .. 33); x = 0
again: for (i : 0 .. 1) { rounds++ }
  if :: !x -> x++; goto again :: else fi
  assert(rounds == 2)
}
