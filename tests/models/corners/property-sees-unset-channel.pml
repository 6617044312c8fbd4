// check: --ltl empty_at_first => liveness=holds
// check: --ltl never_empty => liveness=violated@0
// check: --invariant "len(late) < 2" => invariant=holds runtime=holds
chan real = [1] of { bit };
chan late;
init { late = real; late!1 }
ltl empty_at_first { len(late) == 0 U len(late) == 1 }
ltl never_empty { [] (len(late) > 0) }
