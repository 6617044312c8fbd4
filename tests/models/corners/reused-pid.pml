// check: --safety --keep-going => states=11 assertion=violated deadlock=holds
/* The second worker gets pid 2 if the first is still alive. A reduction must not lose that run. */
init { run worker() }
active proctype worker() { assert(_pid < 2) }
