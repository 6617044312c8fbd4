// `scratch` and `calls` are no part of the state. `carried` must be, or the assertion would be missed.
// check: --safety --keep-going => states=5 assertion=violated@3
hidden byte scratch, carried;
hidden int calls;
byte x;
active proctype p() {
  if :: d_step { scratch = 1; x = scratch - 1; calls++ } :: d_step { scratch = 2; x = scratch - 2 } fi;
  carried = 7;
  assert(carried != 7)
}
