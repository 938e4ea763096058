/* The controller's signals work as they would without the library. */
#define _DEFAULT_SOURCE
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <unistd.h>

#include "check.h"

static volatile sig_atomic_t ticks, hangups;
static sem_t ticked;
enum { ENOUGH = 2000 };
static sigjmp_buf recovery;

/* It needs more stack than a goroutine has to spare. */
static void on_tick(int number)
{
    volatile char scratch[16384];
    for (size_t i = 0; i < sizeof scratch; i++) scratch[i] = (char)number;
    ticks++;
    sem_post(&ticked);
}

static void on_hangup(int number) { hangups += number == SIGHUP; }
static void on_fault(int number) { siglongjmp(recovery, number); }

static void *close_after_ticks(void *gem)
{
    for (int i = 0; i < ENOUGH + 200; i++) while (sem_wait(&ticked) != 0) continue;
    OK(placegem_close(gem));
    return NULL;
}

int main(void)
{
    const struct itimerval often = {{0, 500}, {0, 500}}, never = {{0, 0}, {0, 0}};
    placegem_config config = quiet_config("data");
    const placegem_request *request;
    struct sigaction child;
    sigset_t waited, all, before;
    pthread_t closer;
    placegem *gem;
    int number, ends[2];

    CHECK(sigprocmask(SIG_BLOCK, NULL, &waited) == 0 && !sigismember(&waited, SIGINT));
    sem_init(&ticked, 0, 0);
    signal(SIGHUP, on_hangup);
    signal(SIGCHLD, on_hangup);
    signal(SIGSEGV, on_fault);
    signal(SIGPIPE, SIG_IGN);
    sigemptyset(&waited);
    sigaddset(&waited, SIGTERM), sigaddset(&waited, SIGINT), sigaddset(&waited, SIGRTMIN + 1);
    sigprocmask(SIG_BLOCK, &waited, NULL);
    OK(placegem_open(&config, &gem));

    /* A plain handler from after placegem_open, and signals that meet the library's calls. */
    signal(SIGALRM, on_tick);
    setitimer(ITIMER_REAL, &often, NULL);
    while (ticks < ENOUGH) {
        const placegem_ids *ids;
        OK(placegem_declared(gem, PLACEGEM_KIND_VARIABLE, &ids));
        OK(placegem_free(ids));
    }
    setitimer(ITIMER_REAL, &never, NULL);

    kill(getpid(), SIGHUP);
    CHECK(hangups == 1);
    CHECK(sigaction(SIGCHLD, NULL, &child) == 0 && child.sa_handler == on_hangup && child.sa_flags & SA_ONSTACK);

    /* No thread of the library takes a signal that the controller has blocked to wait for. */
    for (int sent = 1; sent < NSIG; sent++) {
        if (sigismember(&waited, sent) != 1) continue;
        kill(getpid(), sent);
        CHECK(sigwait(&waited, &number) == 0 && number == sent);
    }

    if (sigsetjmp(recovery, 1) == 0) {
        *(volatile char *)mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) = 1;
        CHECK(!"a fault in C code reaches the controller's handler");
    }
    CHECK(pipe(ends) == 0 && close(ends[0]) == 0 && write(ends[1], "x", 1) == -1 && errno == EPIPE);

    /* Handlers run while the only thread that takes signals waits in the library. */
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    CHECK(pthread_create(&closer, NULL, close_after_ticks, gem) == 0);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    setitimer(ITIMER_REAL, &often, NULL);
    GIVES(PLACEGEM_ERR_CLOSED, placegem_poll(gem, PLACEGEM_FOREVER, &request));
    setitimer(ITIMER_REAL, &never, NULL);
    pthread_join(closer, NULL);
    puts("passed");
    return 0;
}
