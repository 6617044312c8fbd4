/* Four counters climb to 25 in any order. Then they are cleared, and four others climb to 34, so that whatever told
 * the states of the first phase apart is constant in the second: 26^4 + 35^4 states, and a deadlock at depth 237. */
byte early[4], late[4];
bool second;

#define ALL_ARE(a, n) (a[0] == n && a[1] == n && a[2] == n && a[3] == n)

active [4] proctype climb() {
  do
  :: d_step { !second && early[_pid] < 25 -> early[_pid]++ }
  :: d_step { _pid == 0 && ALL_ARE(early, 25) -> early[0] = 0; early[1] = 0; early[2] = 0; early[3] = 0; second = true }
  :: d_step { second && late[_pid] < 34 -> late[_pid]++ }
  od
}

ltl ends { <> ALL_ARE(late, 34) }
