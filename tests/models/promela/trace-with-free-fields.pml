// A variable in a trace matches anything, and the trace need not be complete when every process has ended.
// check: --safety --keep-going => states=5 assertion=holds deadlock=holds
chan c = [1] of { byte, bit }
byte any
active proctype p() { c!3,1; c?_,_; c!4,1 }
trace { do :: c!any,1 -> c?_,_ od }
