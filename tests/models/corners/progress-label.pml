// check: --safety --keep-going => states=6 assertion=holds deadlock=holds
// check: --non-progress => liveness=violated
// check: --non-progress --fair => liveness=violated
chan c = [1] of { bit };
active proctype s() { do :: c!0 :: c!1 od }
active proctype r() { do :: c?0 :: c?1 -> progress: skip od }
