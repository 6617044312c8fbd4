/* The go-back-N sliding window protocol over links that keep order and lose messages. The sender has up to W frames
 * unacknowledged, and sends them all again when nothing else can happen.
 *
 *   -DW=5          the size of the window
 *   -DCAPACITY=4   the messages that each link holds; W by default
 *   -DBUG          uses W sequence numbers instead of W + 1, so an old frame can pass for a new one
 */
#ifndef W
#define W 2
#endif
#ifndef CAPACITY
#define CAPACITY W
#endif
#ifdef BUG
#define NUMBERS W
#else
#define NUMBERS (W + 1)
#endif
/* The payloads count up, and repeat later than the sequence numbers, so that the receiver can check them. */
#define PAYLOADS (2 * NUMBERS)

chan frames = [CAPACITY] of { byte, byte };  /* sequence number, payload */
chan acks = [CAPACITY] of { byte };          /* the sequence number that the receiver wants next */

byte oldest;  /* the first payload that is not acknowledged */
byte sent;    /* frames sent from there on */
byte wanted;  /* the payload that the receiver wants next */
bool lost;    /* the latest message was lost */

active proctype sender() {
  byte number, confirmed;

  do
  :: atomic {
      sent < W && nfull(frames) ->
      if
      :: frames ! (oldest + sent) % NUMBERS, (oldest + sent) % PAYLOADS; lost = false
      :: lost = true
      fi;
      sent++
    }
  :: d_step {
      acks ? number ->
      confirmed = (number + PAYLOADS - oldest) % NUMBERS;
      oldest = (oldest + confirmed) % PAYLOADS;
      sent = (confirmed < sent -> sent - confirmed : 0);
      number = 0;
      confirmed = 0
    }
  :: atomic { timeout -> sent = 0 }
  od
}

active proctype receiver() {
  byte number, payload;

  do
  :: d_step {
      frames ? number, payload ->
      if
      :: number == wanted % NUMBERS -> assert(payload == wanted); wanted = (wanted + 1) % PAYLOADS
      :: else
      fi;
      number = 0;
      payload = 0
    }
    if
    :: atomic { acks ! wanted % NUMBERS; lost = false }
    :: lost = true
    fi
  od
}

ltl receiver_stays_in_window { [] ((wanted + PAYLOADS - oldest) % PAYLOADS <= W) }
ltl delivers_once_losses_stop { (<> [] !lost) -> (([] <> (wanted == 0)) && ([] <> (wanted == 1))) }
