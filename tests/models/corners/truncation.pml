// check: --safety --keep-going => states=8 assertion=holds deadlock=holds
// check: --safety --strict-ranges => runtime=violated
byte b = 250; short s = 32767; bit t; unsigned u : 3 = 7; int i = -7;
active proctype p() {
  b = b + 10; s++; t = 3; u++;
  assert(b == 4 && s == -32768 && t == 1 && u == 0);
  assert(i / 2 == -3 && i % 3 == -1 && (i >> 1) == -4 && ~i == 6 && 'a' == 97)
}
