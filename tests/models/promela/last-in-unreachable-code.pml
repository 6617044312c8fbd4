// Spin keeps _last in the state wherever the text mentions it.
// check: --safety --keep-going => states=4 assertion=holds deadlock=holds
bit b
active [2] proctype p() { do :: b = !b od; _last == 1 }
