/* Single-decree Paxos. Proposer b (from 1) runs ballot b once, and proposes the value b unless a promise tells it of an
 * earlier vote. A message, once sent, stays in the network, where it can be delivered late, twice or never.
 *
 *   -DPROPOSERS=3   the number of ballots
 *   -DACCEPTORS=5
 *   -DBUG           a proposer ignores the votes that the promises report
 */
#ifndef PROPOSERS
#define PROPOSERS 2
#endif
#ifndef ACCEPTORS
#define ACCEPTORS 3
#endif
#define MAJORITY (ACCEPTORS / 2 + 1)

/* All the messages of one ballot. */
typedef Ballot {
  bool prepare;
  bool promise[ACCEPTORS];
  byte last_vote[ACCEPTORS];  /* part of the promise: the ballot of the acceptor's latest vote, or 0 */
  byte proposal;              /* 0 until it is sent */
  byte votes
};
Ballot ballot[PROPOSERS + 1];

byte chosen;  /* the latest value to get a majority of votes */

/* Sets `variable` to any value from `low` to `high`. */
inline pick(variable, low, high) {
  variable = low;
  do
  :: variable < high -> variable++
  :: break
  od
}

active [ACCEPTORS] proctype acceptor() {
  byte promised, voted, b;

end:
  do
  :: atomic {
      voted < PROPOSERS ->
      pick(b, 1, PROPOSERS);
      if
      :: ballot[b].prepare && b > promised ->
        promised = b;
        ballot[b].promise[_pid] = true;
        ballot[b].last_vote[_pid] = voted
      :: ballot[b].proposal != 0 && b >= promised && b > voted ->
        promised = b;
        voted = b;
        ballot[b].votes++;
        if
        :: ballot[b].votes == MAJORITY ->
          assert(chosen == 0 || chosen == ballot[b].proposal);
          chosen = ballot[b].proposal
        :: else
        fi
      :: else
      fi;
      b = 0
    }
  od
}

#define MINE ballot[_pid - ACCEPTORS + 1]

active [PROPOSERS] proctype proposer() {
  bool heard[ACCEPTORS];
  byte promises, highest, a;

  MINE.prepare = true;
  do
  :: atomic {
      promises < MAJORITY ->
      pick(a, 0, ACCEPTORS - 1);
      if
      :: MINE.promise[a] && !heard[a] ->
        heard[a] = true;
        promises++;
#ifndef BUG
        highest = (MINE.last_vote[a] > highest -> MINE.last_vote[a] : highest)
#endif
      :: else
      fi;
      a = 0
    }
  :: d_step {
      promises == MAJORITY ->
      MINE.proposal = (highest == 0 -> _pid - ACCEPTORS + 1 : ballot[highest].proposal);
      for (a : 0 .. ACCEPTORS - 1) {
        heard[a] = false
      }
      highest = 0
    }
    break
  od
}

ltl choice_is_final { [] ((chosen == 1) -> [] (chosen == 1)) }
ltl only_proposals_are_chosen { (chosen != 1) W (ballot[1].proposal == 1) }
