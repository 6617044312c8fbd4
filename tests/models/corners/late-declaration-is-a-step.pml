// check: --safety --keep-going => states=1471 assertion=holds deadlock=holds
byte g = 1;
inline bump(v) { byte old = v; v = old + 1 }
active [2] proctype p() { byte early = g; g++; byte late = g; bump(g); bump(g); assert(early <= late) }
