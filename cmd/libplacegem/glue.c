//go:build cgo

/* What Go cannot do itself: memory of one thread, and calls through a function pointer. */
#include <stdio.h>

#include "glue.h"

/*
 * The message lives behind a key, not in a __thread array: the Go runtime makes
 * all of the library's thread-local storage static, and dlopen has little of that.
 */
#ifdef _WIN32
#include <windows.h>

static INIT_ONCE once = INIT_ONCE_STATIC_INIT;
static DWORD key = FLS_OUT_OF_INDEXES;

static void WINAPI release(void *message) { free(message); }

static BOOL CALLBACK make_key(INIT_ONCE *o, void *parameter, void **context)
{
    (void)o, (void)parameter, (void)context;
    key = FlsAlloc(release);
    return TRUE;
}

static int have_key(void) { return InitOnceExecuteOnce(&once, make_key, NULL, NULL) && key != FLS_OUT_OF_INDEXES; }
static char *load(void) { return FlsGetValue(key); }
static int store(char *message) { return FlsSetValue(key, message); }
uintptr_t glue_thread(void) { return GetCurrentThreadId(); }
#else
#include <pthread.h>

static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_key_t key;
static int key_made;

static void make_key(void) { key_made = pthread_key_create(&key, free) == 0; }
static int have_key(void) { return pthread_once(&once, make_key) == 0 && key_made; }
static char *load(void) { return pthread_getspecific(key); }
static int store(char *message) { return pthread_setspecific(key, message) == 0; }
uintptr_t glue_thread(void) { return (uintptr_t)pthread_self(); }
#endif

void glue_set_error(const char *text, size_t length)
{
    if (!have_key()) return;
    char *old = load(), *message = calloc(length + 1, 1);
    if (message) memcpy(message, text, length);
    free(store(message) ? old : message);
}

const char *glue_error(void)
{
    const char *message = have_key() ? load() : NULL;
    return message ? message : "";
}

/* A leak checker does not search Go's memory, so what lasts for good is known here too. */
char *glue_keep(char *version)
{
    static char *volatile kept;
    return kept = version;
}

void glue_request(placegem_request_fn fn, uintptr_t user, uintptr_t gem, const placegem_request *request)
{
    fn((void *)user, (placegem *)gem, request);
}

/* Go's own standard error would end the process if it were a broken pipe. */
void glue_log(placegem_log_fn fn, uintptr_t user, int32_t level, const char *line)
{
    if (fn) {
        fn((void *)user, level, line);
        return;
    }
    fprintf(stderr, "placegem: %s %s\n",
            level >= PLACEGEM_LOG_ERROR ? "ERROR" : level >= PLACEGEM_LOG_WARN ? "WARN" : level >= PLACEGEM_LOG_INFO ? "INFO" : "DEBUG", line);
    fflush(stderr);
}
