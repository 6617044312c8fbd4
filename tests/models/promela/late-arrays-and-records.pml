// A late declaration sets only the first element of an array and leaves a record alone; bit arrays hold bytes.
// check: --safety --keep-going => states=22 assertion=holds deadlock=holds
typedef T { byte n = 1 }
bit wide[2]
active proctype p() {
  byte i
  for (i : 1 .. 2) { byte a[2]; T t; a[0]++; a[1]++; t.n++; assert(a[0] == 1 && a[1] == i && t.n == i + 1) }
  wide[0] = 2
  assert(wide[0] == 2)
}
