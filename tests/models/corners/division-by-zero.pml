// check: --safety --keep-going => runtime=violated
byte d = 1, q;
active proctype down() { d-- }
active proctype divide() { q = 6 / d }
