// check: --safety --keep-going => states=14 assertion=holds deadlock=holds
chan c = [0] of { bit }; chan stop = [0] of { bit };
byte n;
active proctype w() { { do :: c?_ -> n = (n + 1) % 3 od } unless { stop?_ }; n = 9 }
active proctype s() { end: do :: c!1 od }
active proctype k() { stop!1 }
