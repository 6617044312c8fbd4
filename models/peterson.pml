/* Peterson's mutual exclusion for N processes (the filter lock). A process climbs N - 1 levels, and each level holds
 * back the process that came to it last.
 *
 *   -DN=4    the number of processes
 *   -DBUG    swaps the two writes at each level, as a processor with a store buffer may
 *   -DFAIR   adds freedom from starvation, which needs --fair
 */
#ifndef N
#define N 3
#endif

byte level[N];  /* by process; 0 while it does not compete */
byte last[N];   /* by level: who came last */
byte inside;    /* processes in the critical section */

active [N] proctype user() {
  byte next = 1;
  byte other;

  do
  :: next < N ->
#ifdef BUG
    last[next] = _pid;
    level[_pid] = next;
#else
    level[_pid] = next;
    last[next] = _pid;
#endif
    do
    :: atomic { other < N && (other == _pid || level[other] < next) -> other++ }
    :: other == N || last[next] != _pid -> break
    od;
    atomic { other = 0; next++ }
  :: next == N ->
    inside++;
critical:
    assert(inside == 1);
    inside--;
    atomic { level[_pid] = 0; next = 1 }
  od
}

ltl exclusion { [] (inside <= 1) }
ltl someone_enters { [] <> (inside == 1) }
#ifdef FAIR
ltl no_starvation { [] ((level[0] > 0) -> <> user[0]@critical) }
#endif
