// check: --safety --keep-going => runtime=violated
byte x;
active proctype p() { d_step { x = 1; x == 2; x = 3 } }
