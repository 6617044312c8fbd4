// Both processes receive from the channel, whatever one of them promises.
// check: --safety --keep-going => assertion=violated
chan c = [1] of { bit };
active proctype rival() { end: c?_; assert(false) }
active proctype owner() { xr c; c!1; end: c?_ }
