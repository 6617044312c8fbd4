// A sorted send finds its place before the value is cut to the field's type. A lone bit field is not cut at all.
// check: --safety --keep-going => states=8 assertion=holds deadlock=holds
chan c = [2] of { bit, bit }
chan lone = [1] of { bit }
active proctype p() { byte two = 2; c!!1,0; c!!two,0; c?1,0; c?0,0; lone!two; lone?2 }
