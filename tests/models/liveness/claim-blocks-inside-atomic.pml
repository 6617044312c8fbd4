// A claim that blocks has not matched, and does not get to finish its atomic sequence after the model's next step.
// check: --never => liveness=holds
// check: --never -DSECOND=0 => liveness=violated
#ifndef SECOND
#define SECOND 1
#endif
byte x;
init { x = 1 }
never { atomic { x == 0; x == SECOND } }
