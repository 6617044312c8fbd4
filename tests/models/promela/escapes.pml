// An escape that starts with a jump is guarded by its target, and an outer escape outranks an inner one.
// check: --safety --keep-going => states=11 assertion=holds deadlock=holds
byte x, y
active proctype p() {
  { { atomic { x++; x++; if :: y == 1 :: y == 2 fi }; d_step { x++; x++ } } unless { y == 2 -> x = 7 } } unless { goto out };
  x = 9
out: y >= 2
}
active proctype q() { y++; y++ }
