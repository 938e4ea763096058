//go:build cgo && !windows

/*
 * Keeps the Go runtime out of the way of the controller's signals.
 *
 * A handler that interrupts Go code without SA_ONSTACK overruns a goroutine's
 * small stack. And a thread of the runtime that leaves a signal open takes it
 * from a controller that has blocked it for sigwait. So no thread runs Go code
 * with signals open, and a caller that has to wait does that here, in C.
 */
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>

#include "glue.h"

#undef crosscall2
void crosscall2(void (*fn)(void *), void *arguments, int size, size_t context);

/* All signals but those that the runtime needs itself. */
static sigset_t held;
static sigset_t loader_mask;
static __thread const sigset_t *caller_mask;

/*
 * The runtime starts from a constructor, and its threads keep the mask that it
 * started with. These two close the mask around that constructor: the first by
 * its priority, the second because Go's object is linked ahead of this one.
 */
__attribute__((constructor(101))) static void before_runtime(void)
{
    static const int needed[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS, SIGURG};
    sigfillset(&held);
    for (size_t i = 0; i < sizeof needed / sizeof *needed; i++) sigdelset(&held, needed[i]);
    pthread_sigmask(SIG_BLOCK, &held, &loader_mask);
}

__attribute__((constructor)) static void after_runtime(void) { pthread_sigmask(SIG_SETMASK, &loader_mask, NULL); }

void glue_enter_go(void (*fn)(void *), void *arguments, int size, size_t context)
{
    sigset_t mask;
    pthread_sigmask(SIG_BLOCK, &held, &mask);
    caller_mask = &mask;
    crosscall2(fn, arguments, size, context);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
}

void *glue_new_wait(void)
{
    sem_t *wait = malloc(sizeof *wait);
    if (wait) sem_init(wait, 0, 0);
    return wait;
}

void glue_wake(void *wait) { sem_post(wait); }

void glue_wait(void *wait)
{
    sigset_t inside;
    pthread_sigmask(SIG_SETMASK, caller_mask, &inside);
    while (sem_wait(wait) != 0) continue;
    pthread_sigmask(SIG_SETMASK, &inside, NULL);
    sem_destroy(wait);
    free(wait);
}

/* The runtime's threads keep these signals open whatever their mask, so their handlers need the alternate stack. */
void glue_adopt_signal_handlers(void)
{
    const int open[] = {SIGCHLD, SIGPROF,
#ifdef SIGRTMIN
                        SIGRTMIN
#endif
    };
    for (size_t i = 0; i < sizeof open / sizeof *open; i++) {
        struct sigaction action;
        if (sigaction(open[i], NULL, &action) != 0 || action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) continue;
        action.sa_flags |= SA_ONSTACK;
        sigaction(open[i], &action, NULL);
    }
}
