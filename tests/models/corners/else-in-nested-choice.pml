// check: --safety --keep-going => states=104 assertion=holds deadlock=holds
byte x, hit;
active proctype p() {
  do
  :: if :: x == 1 -> hit = hit | 1 :: x == 2 -> hit = hit | 2 fi
  :: x == 3 -> break
  :: else -> hit = hit | 4
  od
}
active proctype q() { x++; x++; x++ }
