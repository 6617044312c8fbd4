// check: --safety --keep-going => states=62 assertion=holds deadlock=violated
byte x;
active [2] proctype p() {
top:  atomic { x < 4 -> x++; if :: x == 2 -> goto out :: else fi; inside: x++ }
out:  if :: x < 6 -> goto inside :: goto top :: x >= 6 fi
}
