// check: --safety --keep-going => states=13 assertion=holds deadlock=holds
byte x, y;
active proctype a() { atomic { x = 1; y == 1; x = 2; x = 3 }; x = 4 }
active proctype b() { x == 1; y = 1; assert(x != 2) }
