// Spin lets a channel's number pass through an ordinary variable, and a named mtype's value through a plain mtype.
// check: --safety => states=9 assertion=holds deadlock=holds
mtype:fruit = { pear }
mtype = { other }
chan c = [1] of { byte }
init {
  chan d, first = 1;
  byte number;
  mtype any;
  number = c; d = number; d!7; c?7;
  any = pear;
  first!3; assert(len(c) == 1)
}
