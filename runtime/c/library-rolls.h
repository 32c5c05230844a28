/*
 * The rolls of all vectors that hold memory. A failure abandons its call without releasing anything;
 * afterwards only the ports hold references, so the counts are made afresh from them.
 */
enum { ROLLS = 64 };

/* Threads enrol on different rolls, and so seldom meet. */
static struct {
  __attribute__((aligned(128))) bool is_locked;
  Link *newest;
} rolls[ROLLS];

/* The target defines these. */
static void forget_references(Vector *vector);
static void discard(Vector *vector);

static void lock_roll(int roll) {
  for (int spins = 0; __atomic_exchange_n(&rolls[roll].is_locked, true, __ATOMIC_ACQUIRE); spins++)
    if (spins > SPINS_BEFORE_WAIT) sched_yield();
}

static void unlock_roll(int roll) { __atomic_store_n(&rolls[roll].is_locked, false, __ATOMIC_RELEASE); }

static void enrol(Link *link) {
  int roll = link->roll = own_number % ROLLS;
  lock_roll(roll);
  link->newer = NULL;
  link->older = rolls[roll].newest;
  if (link->older) link->older->newer = link;
  rolls[roll].newest = link;
  unlock_roll(roll);
}

static void strike_off(Link *link) {
  lock_roll(link->roll);
  if (link->older) link->older->newer = link->newer;
  if (link->newer) link->newer->older = link->older;
  else rolls[link->roll].newest = link->older;
  unlock_roll(link->roll);
}

static void each_enrolled(void (*visit)(Vector *)) {
  for (int roll = 0; roll < ROLLS; roll++)
    for (Link *link = rolls[roll].newest, *older; link; link = older) {
      older = link->older;
      visit((Vector *)((char *)link - offsetof(Vector, link)));
    }
}

static void discard_if_unheld(Vector *vector) {
  if (vector->references == 0) discard(vector);
}

/* Frees every vector that no port holds. There must be no crew. */
static void sweep(void) {
  each_enrolled(forget_references);
  for (int32_t port = 0; port < port_count; port++)
    if (ports[port].holds_vector) retain(ports[port].leaf.v);
  each_enrolled(discard_if_unheld);
}
