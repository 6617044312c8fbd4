/* The dining philosophers. Each takes the lower-numbered of its two forks first, so no ring of waiting can form.
 *
 *   -DN=10   the number of philosophers, at least 2
 *   -DBUG    each takes the left fork first, and all can end up holding one
 *   -DFAIR   adds that whoever eats also stops, which needs --fair
 */
#ifndef N
#define N 5
#endif

#define LEFT _pid
#define RIGHT ((_pid + 1) % N)
#ifdef BUG
#define FIRST LEFT
#define SECOND RIGHT
#else
#define FIRST (LEFT < RIGHT -> LEFT : RIGHT)
#define SECOND (LEFT < RIGHT -> RIGHT : LEFT)
#endif

bool taken[N];   /* by fork */
bool eating[N];  /* by philosopher */
byte eaters;

#define TAKE(fork) d_step { !taken[fork] -> taken[fork] = true }

active [N] proctype philosopher() {
  do
  :: TAKE(FIRST);
    TAKE(SECOND);
    d_step {
      assert(!eating[RIGHT] && !eating[(_pid + N - 1) % N]);
      eating[_pid] = true;
      eaters++
    }
    d_step { eating[_pid] = false; eaters--; taken[SECOND] = false }
    taken[FIRST] = false
  od
}

ltl neighbours_take_turns { [] !(eating[0] && eating[1]) }
ltl someone_eats { [] <> (eaters > 0) }
#ifdef FAIR
ltl meals_end { [] (eating[0] -> <> !eating[0]) }
#endif
