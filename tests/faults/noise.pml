/* A binary tree of 2^(DEPTH + 1) - 1 wide states that have next to nothing in common, and so do not compress. */
#define DEPTH 17
#define WIDTH 40

int noise[WIDTH], node = 1;
byte depth, i;

inline descend(side) {
  d_step {
    depth < DEPTH -> depth++;
    node = 2 * node + side;
    do
    :: i < WIDTH -> noise[i] = node % 1009 * (i + 3) * 977 + node % 30011 * (i + 1) * 131; i++
    :: else -> break
    od;
    i = 0
  }
}

active proctype grow() {
end:
  do
  :: descend(0)
  :: descend(1)
  od
}
