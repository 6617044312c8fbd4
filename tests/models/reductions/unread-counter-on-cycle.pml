// Without reductions the cycle has 256 laps; with them its trail closes but for `laps`.
// check: --ltl stops => liveness=violated
short laps;
bit stop;
active proctype p() { byte seen; do :: !stop -> d_step { seen = laps % 2; laps = laps + 256 } od }
ltl stops { <> stop }
