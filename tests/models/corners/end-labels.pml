// check: --safety --keep-going => states=3 assertion=holds deadlock=holds
chan c = [1] of { bit };
active proctype a() { endless: do :: c?_ od }
active proctype b() { c!1; end_wait: (len(c) == 2) }
