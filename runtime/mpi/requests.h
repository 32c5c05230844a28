/*
 * Reads of any rank's elements. A read that is not local is a request, whose answer is written to a
 * given place at the end of the round. One exchange takes all requests of a round to their owners, and
 * another brings the answers. In code that every rank runs, all have the same requests, so one
 * reduction does both.
 *
 * Requests for a recently requested element are merged. Code that walks along a vector, one element
 * in each round, is sent the whole page that it is on.
 */
#ifndef NESSIE_MPI_REQUESTS_H
#define NESSIE_MPI_REQUESTS_H

#include "runs.h"

enum { RECENT_BITS = 12, PAGE_BITS = 8, PAGES_BITS = 7, PAGE = 1 << PAGE_BITS };
/* A walk takes steps of at most this length, and a kernel has none before this many rounds. */
enum { LONGEST_STEP = 4, ROUNDS_BEFORE_WALKS = 4 };

typedef struct {
  int32_t source, index;
} Request;

typedef struct {
  void *place;
  int32_t request;
} Waiter;

/* The last miss on a page and, if `is_fetched`, the page's elements from the end of that round on. */
typedef struct {
  uint32_t version;
  int32_t index;
  int64_t round;
  bool is_fetched;
} PageTag;

typedef struct {
  int64_t round;
  PageTag tags[1 << PAGES_BITS];
  char elements[1 << PAGES_BITS][PAGE * sizeof(double)];
} Pages;

static struct {
  List sources, asked, waiters;
  bool is_replicated, follows_walks;
  int32_t recent[1 << RECENT_BITS];
  /* Replicated code has its own, which must stay the same on all ranks. */
  Pages pages[2];
} requests;

INLINE uint32_t hash(uint32_t vector, uint32_t index, int bits) {
  uint32_t mixed = (index + vector * 0x85ebca6bu) * 0x9e3779b1u;
  return (mixed ^ mixed >> 15) * 0x2c1b3c6du >> (32 - bits);
}

/*
 * Lets a kernel with shares of `block` request the vector's elements, and gives what to ask instead.
 * A vector no longer than a share is simply copied to all ranks.
 */
NOINLINE Vector *open_source(Vector *vector, int32_t block) {
  int32_t total = global_length(vector);
  vector = window(vector, 0, total, MAX_REPLICATED > 0 && total <= block ? WHOLE : block_of(vector));
  Layout *where = layout(vector);
  where->low = low_of(vector);
  where->readable = block == WHOLE && where->block != WHOLE ? 0 : vector->length;
  where->source = (int32_t)requests.sources.count;
  if (where->block != WHOLE) PUSH(Vector *, requests.sources) = vector;
  requests.is_replicated = requests.follows_walks = block == WHOLE;
  return vector;
}

static void add_request(void *place, int32_t source, int32_t index) {
  int32_t *recent = &requests.recent[hash(source, index, RECENT_BITS)];
  const Request *known = (size_t)*recent < requests.asked.count ? ITEMS(Request, requests.asked) + *recent : NULL;
  if (!known || known->source != source || known->index != index) {
    *recent = (int32_t)requests.asked.count;
    PUSH(Request, requests.asked) = (Request){source, index};
  }
  PUSH(Waiter, requests.waiters) = (Waiter){place, *recent};
}

/* Whether the answer has to wait for the end of the round. */
NOINLINE bool request_remote(void *place, Vector *vector, int32_t index) {
  const Layout *where = layout(vector);
  /* Other targets can afford a read out of range whose value is then unused. */
  if ((uint32_t)index >= (uint32_t)global_length(vector)) return memset(place, 0, vector->element_size), false;
  if (requests.follows_walks) {
    Pages *pages = &requests.pages[requests.is_replicated];
    int32_t size = vector->element_size, first = index & -PAGE;
    uint32_t slot = hash(where->version, first, PAGES_BITS);
    PageTag *tag = &pages->tags[slot];
    bool is_same = tag->version == where->version && (tag->index & -PAGE) == first, is_past = tag->round < pages->round;
    if (is_same && is_past && tag->is_fetched)
      return copy_element(place, pages->elements[slot] + (index - first) * size, size), false;
    bool walks = is_same && is_past && abs(index - tag->index) <= LONGEST_STEP;
    for (int32_t k = 0; walks && k < min_i32(PAGE, where->total - first); k++)
      add_request(pages->elements[slot] + k * size, where->source, first + k);
    if (is_past || !tag->is_fetched) *tag = (PageTag){where->version, index, pages->round, walks};
  }
  add_request(place, where->source, index);
  return true;
}

INLINE bool request(void *place, Vector *vector, int32_t index, size_t size) {
  uint32_t local = (uint32_t)(index - layout(vector)->low);
  if (local >= (uint32_t)layout(vector)->readable) return request_remote(place, vector, index);
  memcpy(place, (char *)(vector + 1) + local * size, size);
  return false;
}

INLINE Vector *source_of(Request request) { return ITEMS(Vector *, requests.sources)[request.source]; }
INLINE int owner_of(Request request) { return request.index / block_of(source_of(request)); }

INLINE void look_up(void *answer, Request request) {
  Vector *vector = source_of(request);
  copy_element(answer, bytes_at(vector, request.index - layout(vector)->low), vector->element_size);
}

static void ask_owners(char *answers, size_t size) {
  const Request *asked = ITEMS(Request, requests.asked);
  List owners = {0}, next = {0};
  make_room(&owners, requests.asked.count, sizeof(int32_t));
  for (size_t k = 0; k < requests.asked.count; k++) PUSH(int32_t, owners) = owner_of(asked[k]);
  NetDelivery questions = exchange(asked, ITEMS(int32_t, owners), owners.count, sizeof(Request));
  SendBuffer outgoing = {size};
  for (int rank = 0; rank < net_ranks; rank++)
    for (size_t k = questions.starts[rank]; k < questions.starts[rank + 1]; k++)
      look_up(add_record(&outgoing, rank), ((Request *)questions.records)[k]);
  net_charge(owners.count, questions.count * (sizeof(Request) + 2.0 * size));
  net_release(questions);
  NetDelivery replies = send_all(&outgoing);
  for (int rank = 0; rank < net_ranks; rank++) PUSH(size_t, next) = replies.starts[rank];
  for (size_t k = 0; k < owners.count; k++) {
    size_t reply = ITEMS(size_t, next)[ITEMS(int32_t, owners)[k]]++;
    copy_element(answers + k * size, (char *)replies.records + reply * size, (int)size);
  }
  net_release(replies);
  clear(&owners);
  clear(&next);
}

/* Ends a round, unless no rank has any request. */
static bool answer_requests(void) {
  bool any = requests.asked.count > 0;
  if (!requests.is_replicated && requests.sources.count > 0) reduce(&any, sizeof any, combine_or);
  if (!any) return false;
  const Request *asked = ITEMS(Request, requests.asked);
  size_t count = requests.asked.count, size = 1;
  for (size_t k = 0; k < requests.sources.count; k++)
    size = max_i32((int32_t)size, ITEMS(Vector *, requests.sources)[k]->element_size);
  Vector *room = allocate_block(count * size + OVERHEAD);
  char *answers = memset(room + 1, 0, count * size);
  if (requests.is_replicated) {
    for (size_t k = 0; k < count; k++)
      if (owner_of(asked[k]) == net_rank) look_up(answers + k * size, asked[k]);
    reduce(answers, count * size, combine_or);
  } else {
    ask_owners(answers, size);
  }
  for (size_t k = 0; k < requests.waiters.count; k++) {
    Waiter waiter = ITEMS(Waiter, requests.waiters)[k];
    copy_element(waiter.place, answers + waiter.request * size, source_of(asked[waiter.request])->element_size);
  }
  net_charge(requests.waiters.count, 2.0 * requests.waiters.count * size);
  free_block(room);
  clear(&requests.asked);
  clear(&requests.waiters);
  requests.pages[requests.is_replicated].round++;
  return true;
}

/* What a suspended element keeps starts with this. */
typedef struct {
  int32_t position;
  /* Where it goes on: 0 at its start, and again once it has ended. */
  int32_t resume;
} Frame;

GLOBAL void *current_frame;

INLINE void suspend(int32_t point) { ((Frame *)current_frame)->resume = point; }

INLINE int32_t take_resume(void) {
  int32_t point = ((Frame *)current_frame)->resume;
  return suspend(0), point;
}

/* More elements are started only while the suspended ones take less than this. */
enum { MAX_FRAME_BYTES = 4 << 20 };

/* Runs `count` elements to their ends. Every rank calls this, and goes on answering until all have done. */
NOINLINE void run_in_rounds(void (*step)(void *, int32_t), void *environment, int32_t count, size_t frame_bytes) {
  size_t room = requests.sources.count == 0 ? 1 : MAX_FRAME_BYTES / frame_bytes + 1, suspended = 0;
  if (room > (size_t)count) room = count;
  Vector *pool = allocate_block(room * frame_bytes + OVERHEAD);
  char *frames = (char *)(pool + 1);
  int32_t started = 0, rounds = 0;
  do {
    size_t resumed = suspended;
    suspended = 0;
    for (size_t k = 0; k < resumed || (started < count && suspended < room); k++) {
      Frame *frame = current_frame = frames + suspended * frame_bytes;
      if (k >= resumed) *frame = (Frame){started++};
      else if (k != suspended) memcpy(frame, frames + k * frame_bytes, frame_bytes);
      step(environment, frame->position);
      suspended += frame->resume != 0;
    }
    if (!requests.follows_walks) requests.follows_walks = ++rounds >= ROUNDS_BEFORE_WALKS;
  } while (answer_requests());
  free_block(pool);
  requests.sources.count = 0;
}

/* One element, for host code. */
NOINLINE void fetch(void *place, Vector *vector, int32_t index) {
  if (block_of(vector) == WHOLE) return copy_element(place, bytes_at(vector, index), vector->element_size);
  if (request_remote(place, open_source(vector, WHOLE), index)) answer_requests();
  requests.sources.count = 0;
  global_release(vector);
}

#define FETCH(type, vector, index) ({ type element; fetch(&element, vector, index); element; })

#endif
