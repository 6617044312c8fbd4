// check: --safety --keep-going => states=29 assertion=holds deadlock=holds
byte x, y
inline pick(r) {
  if
  :: return 1
  :: return 2
  fi
}
active proctype p() {
  x = pick(0)
  y = x +
      1
  select (x : 3 .. 6)
  assert x > y || y == 3
}
