/* A directory protocol for one line of memory, with the states modified, shared and invalid. The directory serves one
 * request at a time: it recalls the copies that stand in the way, waits for their answers, and grants the line.
 *
 *   -DN=4    the number of caches, at most 8
 *   -DBUG    the directory grants the right to write without waiting for the answers of readers
 *   -DFAIR   adds that every request is served, which needs --fair
 */
#ifndef N
#define N 2
#endif

mtype = { invalid, shared, modified };

chan requests = [N] of { byte, mtype };  /* who, and the state that it wants */
chan orders[N] = [1] of { mtype, bit };  /* the state to take, and the data; `invalid` is a recall */
chan answers[N] = [1] of { bit };        /* to a recall: the data */

mtype state[N] = invalid;
bool waiting[N];
bit latest;  /* the value written last; only the assertions read it */
byte readers, writers;

active [N] proctype cache() {
  mtype order;
  bit data, granted;

  do
  :: atomic { !waiting[_pid] && state[_pid] == invalid -> requests ! _pid, shared; waiting[_pid] = true }
  :: atomic { !waiting[_pid] && state[_pid] != modified -> requests ! _pid, modified; waiting[_pid] = true }
  :: atomic { empty(orders[_pid]) && state[_pid] != invalid -> assert(data == latest) }
  :: atomic { empty(orders[_pid]) && state[_pid] == modified -> data = !data; latest = data }
  :: atomic {
      orders[_pid] ? order, granted ->
      readers = readers - (state[_pid] == shared) + (order == shared);
      writers = writers - (state[_pid] == modified) + (order == modified);
      state[_pid] = order;
      if
      :: order == invalid -> answers[_pid] ! data
      :: else -> waiting[_pid] = false
      fi;
      data = granted;
      order = 0;
      granted = 0
    }
  od
}

#define BIT(cache) (1 << (cache))

active proctype directory() {
  bit memory, data;
  bool dirty;     /* the one holder may have written */
  byte holders;   /* sets of caches */
  byte to_recall, to_answer;
  byte client, i;
  mtype wish;

  do
  :: atomic {
      requests ? client, wish ->
      to_recall = (dirty || wish == modified -> holders : 0);
      to_answer = to_recall
    }
    do
    :: to_recall & BIT(i) -> atomic { orders[i] ! invalid, 0; to_recall = to_recall & ~BIT(i) }
    :: atomic { to_recall != 0 && !(to_recall & BIT(i)) -> i++ }
    :: atomic { to_recall == 0 -> i = 0; break }
    od;
    do
#ifdef BUG
    :: atomic { !dirty -> holders = holders & ~to_answer; i = 0; break }
#endif
    :: atomic {
        answers[i] ? data ->
        memory = (dirty -> data : memory);
        dirty = false;
        holders = holders & ~BIT(i);
        to_answer = to_answer & ~BIT(i);
        data = 0
      }
    :: atomic { to_answer != 0 && !(to_answer & BIT(i)) -> i++ }
    :: atomic { to_answer == 0 -> i = 0; break }
    od;
    atomic {
      orders[client] ! wish, memory;
      holders = holders | BIT(client);
      dirty = (wish == modified);
      client = 0;
      wish = 0
    }
  od
}

ltl one_writer_or_many_readers { [] (writers == 0 || (writers == 1 && readers == 0)) }
ltl writes_only_on_request { [] ((state[0] != modified) -> ((state[0] != modified) W waiting[0])) }
#ifdef FAIR
ltl requests_are_served { [] (waiting[0] -> <> !waiting[0]) }
#endif
