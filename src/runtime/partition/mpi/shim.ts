// The C that stands between geoc and whichever MPI is installed. MPI's types and constants differ between
// implementations, so it must be built on the machine, by `mpicc`.

/** The most bytes in a notice. */
export const NOTICE_BYTES = 65536;

export const SHIM = `#include <math.h>
#include <mpi.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { DONE, NOTICED, NOTICE_BYTES = ${NOTICE_BYTES}, LONGEST_MESSAGE = 1 << 30 };
static const double SPIN_SECONDS = 10e-3, GRACE_SECONDS = 1, FAREWELL_SECONDS = 5;

// A rank that fails says so on a channel of its own, to which every wait listens.
static MPI_Comm notices;
static MPI_Request listening, *requests;
static char notice[NOTICE_BYTES];
static int is_first, is_noticed, pending, room;
static MPI_Datatype term;
static MPI_Op join;

// A term is a value, and whether it is one of a maximum. One message then serves sums and maxima alike.
static void join_terms(void *from, void *into, int *count, MPI_Datatype *type) {
  const double *a = from;
  double *b = into;
  for (int at = 0; at < 2 * *count; at += 2) b[at] = b[at + 1] ? fmax(a[at], b[at]) : a[at] + b[at];
}

// Most MPIs move a long message only during a call, so a thread makes calls while the kernels run.
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t is_wanted = PTHREAD_COND_INITIALIZER;
static int is_tending, may_tend, has_tender;

static void *tend(void *unused) {
  for (long nap = 0;; nanosleep(&(struct timespec){0, nap = nap < 500000 ? 2 * nap + 25000 : nap}, 0)) {
    int is_done;
    pthread_mutex_lock(&turn);
    for (; !is_tending; nap = 0) pthread_cond_wait(&is_wanted, &turn);
    MPI_Testall(pending, requests, &is_done, MPI_STATUSES_IGNORE);
    is_tending = !is_done;
    pthread_mutex_unlock(&turn);
  }
}

static void set_tending(int tending) {
  pthread_mutex_lock(&turn);
  is_tending = tending;
  pthread_mutex_unlock(&turn);
}

void geoc_mpi_tend(void) {
  pthread_t tender;
  if (may_tend && !has_tender) may_tend = has_tender = !pthread_create(&tender, 0, tend, 0);
  set_tending(may_tend);
  pthread_cond_signal(&is_wanted);
}

// Gives the rank and the number of ranks, and then the same among those of this machine.
void geoc_mpi_start(int *place) {
  int provided;
  MPI_Comm machine;
  MPI_Init_thread(0, 0, MPI_THREAD_SERIALIZED, &provided);
  may_tend = provided >= MPI_THREAD_SERIALIZED;
  MPI_Comm_rank(MPI_COMM_WORLD, place);
  MPI_Comm_size(MPI_COMM_WORLD, place + 1);
  is_first = place[0] == 0;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_rank(machine, place + 2);
  MPI_Comm_size(machine, place + 3);
  MPI_Comm_free(&machine);
  MPI_Comm_dup(MPI_COMM_WORLD, &notices);
  MPI_Irecv(notice, NOTICE_BYTES, MPI_BYTE, MPI_ANY_SOURCE, 0, notices, &listening);
  MPI_Type_contiguous(2, MPI_DOUBLE, &term);
  MPI_Type_commit(&term);
  MPI_Op_create(join_terms, 1, &join);
}

static MPI_Request *next_request(void) {
  if (pending == room && !(requests = realloc(requests, (room = 2 * room + 64) * sizeof *requests)))
    MPI_Abort(MPI_COMM_WORLD, 3);
  return requests + pending++;
}

// A long wait leaves the core to a rank that compiles or writes.
static void rest(double waited) {
  if (waited > SPIN_SECONDS) nanosleep(&(struct timespec){0, 20000}, 0);
}

static int has_notice(void) {
  if (!is_noticed) MPI_Test(&listening, &is_noticed, MPI_STATUS_IGNORE);
  return is_noticed;
}

// A notice may overtake the last messages before it. Rank 0 waits for those, so that it writes all the output up to the failure.
int geoc_mpi_wait(void) {
  set_tending(0);
  const double start = MPI_Wtime();
  for (int is_done = 0;; rest(MPI_Wtime() - start)) {
    MPI_Testall(pending, requests, &is_done, MPI_STATUSES_IGNORE);
    if (is_done) return pending = 0, DONE;
    if (MPI_Wtime() - start > (is_first ? GRACE_SECONDS : SPIN_SECONDS) && has_notice()) return NOTICED;
  }
}

// Each message is a rank, an offset and a length in bytes.
void geoc_mpi_post(const double *messages, int count, char *bytes, int sends) {
  for (const double *message = messages; message < messages + 3 * count; message += 3)
    for (int64_t at = message[1], end = at + message[2]; at < end; at += LONGEST_MESSAGE) {
      const int length = end - at < LONGEST_MESSAGE ? end - at : LONGEST_MESSAGE;
      if (sends) MPI_Isend(bytes + at, length, MPI_BYTE, message[0], 0, MPI_COMM_WORLD, next_request());
      else MPI_Irecv(bytes + at, length, MPI_BYTE, message[0], 0, MPI_COMM_WORLD, next_request());
    }
}

int geoc_mpi_join(double *terms, int count) {
  MPI_Iallreduce(MPI_IN_PLACE, terms, count, term, join, MPI_COMM_WORLD, next_request());
  return geoc_mpi_wait();
}

int geoc_mpi_trade(const double *given, double *taken) {
  MPI_Ialltoall(given, 1, MPI_DOUBLE, taken, 1, MPI_DOUBLE, MPI_COMM_WORLD, next_request());
  return geoc_mpi_wait();
}

// Sends to the ranks from "first" up to "end". One that is gone must not hold this one up.
void geoc_mpi_notify(int first, int end, const char *text, int length) {
  static char kept[NOTICE_BYTES];
  set_tending(0);
  const double start = MPI_Wtime();
  memcpy(kept, text, length);
  pending = 0;
  for (int rank = first; rank < end; rank++) MPI_Isend(kept, length, MPI_BYTE, rank, 0, notices, next_request());
  for (int is_done = 0; !is_done && MPI_Wtime() - start < FAREWELL_SECONDS; rest(MPI_Wtime() - start))
    MPI_Testall(pending, requests, &is_done, MPI_STATUSES_IGNORE);
}

void geoc_mpi_take_notice(char *text) {
  for (const double start = MPI_Wtime(); !has_notice();) rest(MPI_Wtime() - start);
  memcpy(text, notice, NOTICE_BYTES);
}

void geoc_mpi_finish(void) {
  MPI_Cancel(&listening);
  MPI_Wait(&listening, MPI_STATUS_IGNORE);
  MPI_Finalize();
}
`;
