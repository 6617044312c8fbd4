// Loops far longer than the engine's patience, one of them with many ways to the same end.
// check: --safety => states=5 assertion=holds deadlock=holds
int i, sum;
active proctype p() {
  d_step { do :: i < 5000 -> sum = sum + i; i++ :: else -> break od; i = 0 };
  atomic { do :: i < 40 -> if :: i++ :: i = i + 1 fi :: else -> break od };
  assert(sum == 12497500 && i == 40)
}
