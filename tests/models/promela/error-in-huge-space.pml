// After a run-time error --keep-going does not try to finish a huge search.
// check: --safety --keep-going => runtime=violated
int n
byte a[1]
active proctype count() { do :: n = 2 * n :: n = 2 * n + 1 od }
active proctype fail() { byte i = 1; a[i] = 1 }
