// check: --safety --keep-going => states=8046 assertion=holds deadlock=holds
byte x;
active [2] proctype p() {
  goto one;
two: goto three;
one: if :: goto two :: x < 3 -> x++; goto one fi;
three: do :: break :: x > 0 -> x-- od; skip; skip
}
