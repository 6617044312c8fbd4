// check: --safety --keep-going => states=41 assertion=holds deadlock=violated
byte x, path;
active proctype p() {
  { { do :: x < 5 -> x++ od } unless { x == 2 -> path = 1 }; path = path + 10 } unless { x >= 2 && path == 1 -> path = 2 }
}
active proctype q() { x = x + 2 }
