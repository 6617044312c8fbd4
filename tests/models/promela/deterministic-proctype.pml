// Two enabled options are an error in a D_proctype.
// check: --safety => runtime=violated
byte x
active D_proctype p() { if :: x == 0 :: x == 1 :: else fi; if :: x == 0 :: x < 1 fi }
