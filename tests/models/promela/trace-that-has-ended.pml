// A trace that has reached its end allows no further event on the channels that it watches.
// check: --safety => assertion=violated@3
// check: --safety -DOTHER => assertion=holds
mtype = { request, answer }
chan c = [4] of { mtype }, other = [1] of { mtype }
#ifndef OTHER
#define other c
#endif
active proctype p() { c!request; c!answer; other!answer }
trace { c!request; c!answer }
