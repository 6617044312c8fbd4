// Spin refuses each of these.
// check: --safety => assertion=holds deadlock=holds runtime=holds
#define N 2
byte done, i
inline twice() { again: i++; if :: i % 2 -> goto again :: else fi }
active proctype p() {
  done == 0
    && i == 0
    || false
  twice(); twice()
  assert(i == 4)
  byte list[3] = { 4, 5 }
  for (i : 0..N) { d_step { if :: i == 2 -> break :: else fi } }
  goto done
done: d_step { done = list[i] }
  assert(done == 5)
  atomic { end: done == 0 }
}
