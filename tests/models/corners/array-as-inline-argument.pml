// check: --safety --keep-going => assertion=holds deadlock=holds
byte cells[2];
inline fill(target, value) { target[0] = value; target[1] = value + 1 }
init { fill(cells, 3); assert(cells[0] == 3 && cells[1] == 4) }
