// As in Spin, set_priority takes 1 to 255.
// check: --safety -DP=0 => runtime=violated
// check: --safety -DP=256 => runtime=violated
// check: --safety -DP=255 => runtime=holds assertion=holds
active proctype p() { short wanted = P; set_priority(_pid, wanted); assert(_priority == P) }
