/* Chang and Roberts' leader election on a one-way ring, for every arrangement of the identities. A node passes on
 * only identities above its own, so only the highest comes home. Its owner then tells the others.
 *
 *   -DN=7    the number of nodes
 *   -DBUG    nodes pass on every identity but their own
 */
#ifndef N
#define N 4
#endif

mtype = { candidate, elected };

chan link[N] = [N] of { mtype, byte };
byte leaders;
byte informed;  /* nodes that know the result */

proctype node(byte position; byte identity) {
  byte seen;

#define INBOX link[position]
#define NEXT link[(position + 1) % N]
  NEXT ! candidate, identity;
  do
  :: atomic {
      INBOX ? candidate, seen ->
      if
      :: seen == identity -> leaders++; NEXT ! elected, identity
#ifdef BUG
      :: seen != identity -> NEXT ! candidate, seen
#else
      :: seen > identity -> NEXT ! candidate, seen
      :: seen < identity
#endif
      fi;
      seen = 0
    }
  :: INBOX ? elected, seen -> break
  od;
  atomic {
    assert(seen == N);
    informed++;
    if
    :: seen != identity -> NEXT ! elected, seen
    :: else
    fi
  }
}

init {
  byte identity[N];
  byte placed, slot;

  atomic {
    /* Turning the ring changes nothing, so the highest identity always sits at position 0. */
    identity[0] = N;
    for (placed : 1 .. N - 1) {
      slot = 1;
      do
      :: slot < placed -> slot++
      :: break
      od;
      identity[placed] = identity[slot];
      identity[slot] = placed
    }
    for (slot : 0 .. N - 1) {
      run node(slot, identity[slot])
    }
  }
}

ltl at_most_one_leader { [] (leaders <= 1) }
ltl everyone_learns { <> [] (leaders == 1 && informed == N) }
