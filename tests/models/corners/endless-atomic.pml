// check: --safety --keep-going => assertion=holds deadlock=holds
/* The atomic loop can go on for ever; the search must still end. */
bit b;
active proctype p() { atomic { do :: b = 1 - b :: b -> break od }; assert(b) }
