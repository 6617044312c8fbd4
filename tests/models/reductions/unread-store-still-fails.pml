// check: --safety => runtime=violated
// check: --safety -DDIVIDE => runtime=violated
byte log[2], i, zero;
active proctype p() {
  i = 2;
#ifdef DIVIDE
  log[0] = 1 / zero
#else
  log[i] = 1
#endif
}
