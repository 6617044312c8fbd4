// check: --safety --keep-going => assertion=holds deadlock=holds
chan c = [3] of { byte };
init { byte v, sum; c!1; c!2; c!4; for (v in c) { sum = sum + v }; assert(sum == 7 && len(c) == 3) }
