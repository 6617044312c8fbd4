// check: --safety --keep-going => states=15 assertion=holds deadlock=holds
byte n; bool turn;
proctype hi() { n < 3 -> n++; set_priority(_pid, 1); n++ }
proctype lo() provided (turn) { n = n + 10 }
init { atomic { run lo() priority 2; run hi() priority 5; turn = true } }
