//go:build cgo

/* Keeps the Go runtime out of the way of the controller's signals. */
#include "glue.h"

#ifdef _WIN32
void glue_adopt_signal_handlers(void) {}
#else
#include <pthread.h>
#include <signal.h>

/*
 * The runtime starts from a constructor, and its threads keep the mask that it
 * started with. With signals open they would take those that the controller
 * blocks for sigwait or signalfd, and the default action would end the process.
 * So these two constructors close the mask around the runtime's. The first has a
 * priority; the second runs last because only the Go object refers to this file.
 */
static sigset_t loader_mask;

__attribute__((constructor(101))) static void before_runtime(void)
{
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &loader_mask);
}

__attribute__((constructor)) static void after_runtime(void) { pthread_sigmask(SIG_SETMASK, &loader_mask, NULL); }

/*
 * A thread inside the library is on a Go stack, which has no room for a signal
 * handler. The runtime moves the handlers that it finds at its start to the
 * alternate stack; this does the same for those that main has installed since.
 */
void glue_adopt_signal_handlers(void)
{
    for (int number = 1; number < NSIG; number++) {
        struct sigaction action;
        if (sigaction(number, NULL, &action) != 0 || action.sa_flags & SA_ONSTACK) continue;
        if (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) continue;
        action.sa_flags |= SA_ONSTACK;
        sigaction(number, &action, NULL);
    }
}
#endif
