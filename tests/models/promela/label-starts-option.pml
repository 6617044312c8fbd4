// The mark of a label at the start of an option moves to the place after the statement.
// check: --safety --keep-going => states=4 assertion=holds deadlock=violated
byte x
active proctype p() { if :: end_here: x == 0; x == 5 :: x == 7 fi }
active proctype q() { end_loop: goto wait; wait: x == 9 }
