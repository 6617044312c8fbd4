// A skip after another, in the middle of an option, is no step.
// check: --safety --keep-going => states=73 assertion=holds deadlock=holds
active [2] proctype p() { skip; skip; skip; if :: skip; skip; printf("x"); skip; L: skip; skip fi }
