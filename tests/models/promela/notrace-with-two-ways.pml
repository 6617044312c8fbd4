// As in Spin, an event that two options match is an error. Following only the first would miss the second.
// check: --safety => assertion=violated@1
chan c = [4] of { byte }
active proctype p() { c!1; c!3 }
notrace { if :: c!1; c!2 :: c!1; c!3 fi }
