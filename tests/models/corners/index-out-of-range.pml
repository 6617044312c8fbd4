// check: --safety --keep-going => runtime=violated
byte a[3], i;
active [2] proctype p() { i++; i++; a[i] = 1 }
