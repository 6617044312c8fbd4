// check: --safety --keep-going => states=7 assertion=holds deadlock=holds
mtype = { a, b }; mtype = { c };
mtype:fruit = { fig, kiwi };
chan q = [2] of { mtype, mtype:fruit };
active proctype p() { mtype m; mtype:fruit f; q!a,kiwi; q!c,fig; q?m,f; assert(m == 2 && b == 1 && c == 3 && f == 1); q?c,fig }
