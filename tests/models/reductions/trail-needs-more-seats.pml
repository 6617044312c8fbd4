// The reduced search never takes the run that the unreduced model offers along the trail.
// check: --safety => assertion=violated
bit g;
proctype R() { end: false }
active proctype Q() {
  byte i;
  do :: i < 200 -> i++ :: else -> break od;
  g = 1;
  atomic { do :: i < 202 -> run R(); i++ :: else -> break od }
}
active proctype P() { g == 1; assert(false) }
