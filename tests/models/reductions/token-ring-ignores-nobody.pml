// The ring's steps are all independent of the third process, and can go on for ever.
// check: --safety --keep-going => assertion=violated
chan a = [1] of { bit };
chan b = [1] of { bit };
byte g;
active proctype loser() { g = 1; assert(g == 1) }
active proctype rival() { g = 2 }
active proctype left() { a!1; do :: b?_ -> a!1 od }
active proctype right() { do :: a?_ -> b!1 od }
