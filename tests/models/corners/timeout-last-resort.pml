// check: --safety --keep-going => states=33 assertion=holds deadlock=holds
chan c = [1] of { byte };
byte lost;
active proctype s() { do :: lost < 3 -> if :: c!lost :: skip fi; timeout -> lost++ :: else -> break od }
active proctype r() { byte v; end: do :: c?v -> assert(v == lost) od }
