/* The controller's signals work as they would without the library. */
#define _DEFAULT_SOURCE
#include <errno.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <unistd.h>

#include "check.h"

static volatile sig_atomic_t ticks, hangups;
static sigjmp_buf recovery;

/* It needs more stack than a goroutine has to spare. */
static void on_tick(int number)
{
    volatile char scratch[16384];
    for (size_t i = 0; i < sizeof scratch; i++) scratch[i] = (char)number;
    ticks++;
}

static void on_hangup(int number) { hangups += number == SIGHUP; }
static void on_fault(int number) { siglongjmp(recovery, number); }

int main(void)
{
    const struct itimerval often = {{0, 200}, {0, 200}}, never = {{0, 0}, {0, 0}};
    placegem_config config = quiet_config("data");
    struct sigaction later;
    sigset_t waited;
    placegem *gem;
    int number, ends[2];

    CHECK(sigprocmask(SIG_BLOCK, NULL, &waited) == 0 && !sigismember(&waited, SIGINT));
    signal(SIGALRM, on_tick);
    signal(SIGSEGV, on_fault);
    signal(SIGPIPE, SIG_IGN);
    sigemptyset(&waited);
    sigaddset(&waited, SIGTERM), sigaddset(&waited, SIGINT), sigaddset(&waited, SIGRTMIN + 1);
    sigprocmask(SIG_BLOCK, &waited, NULL);
    OK(placegem_open(&config, &gem));

    /* A handler from before placegem_open interrupts the library's calls. */
    setitimer(ITIMER_REAL, &often, NULL);
    while (ticks < 2000) {
        const placegem_ids *ids;
        OK(placegem_declared(gem, PLACEGEM_KIND_VARIABLE, &ids));
        OK(placegem_free(ids));
    }
    setitimer(ITIMER_REAL, &never, NULL);

    memset(&later, 0, sizeof later);
    later.sa_handler = on_hangup, later.sa_flags = SA_ONSTACK;
    sigaction(SIGHUP, &later, NULL);
    kill(getpid(), SIGHUP);
    CHECK(hangups == 1);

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

    OK(placegem_close(gem));
    puts("passed");
    return 0;
}
