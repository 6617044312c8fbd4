// check: --safety --keep-going => states=1 assertion=holds deadlock=violated
chan c = [0] of { bit };
active [2] proctype p() { c?_ }
