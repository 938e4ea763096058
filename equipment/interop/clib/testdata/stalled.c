/* A controller that answers late, a log that hangs, a host that is silent, and a close under threads. */
#define _DEFAULT_SOURCE
#include <pthread.h>

#include "check.h"

enum { BARCODE_READ = 920001 };
static pthread_mutex_t log_gate = PTHREAD_MUTEX_INITIALIZER;
static pthread_barrier_t started;
static int closed;

static void on_log(void *user, int32_t level, const char *line)
{
    (void)user, (void)level, (void)line;
    pthread_mutex_lock(&log_gate);
    CHECK(!closed);
    pthread_mutex_unlock(&log_gate);
}

static void *poll_until_closed(void *gem)
{
    const placegem_request *request;
    pthread_barrier_wait(&started);
    GIVES(PLACEGEM_ERR_CLOSED, placegem_poll(gem, PLACEGEM_FOREVER, &request));
    return NULL;
}

static void *report_until_closed(void *gem)
{
    placegem_result result;
    pthread_barrier_wait(&started);
    do result = placegem_event(gem, BARCODE_READ, NULL, 0);
    while (result == PLACEGEM_OK || result == PLACEGEM_ERR_REPORT_LOST);
    GIVES(PLACEGEM_ERR_CLOSED, result);
    return NULL;
}

int main(void)
{
    placegem_config config = quiet_config("data");
    const placegem_request *request;
    pthread_t threads[4];
    placegem *gem;
    unsigned lost = 0;

    config.on_log = on_log, config.log_level = PLACEGEM_LOG_DEBUG, config.flags = PLACEGEM_LOG_MESSAGES;
    config.answer_timeout_ms = 2000, config.max_queue_messages = 100, config.t3_ms = 600000;
    pthread_mutex_lock(&log_gate);
    OK(placegem_open(&config, &gem));
    OK(placegem_operate(gem, PLACEGEM_SWITCH_REMOTE));
    announce(gem);
    host_turn("open");

    OK(placegem_poll(gem, PLACEGEM_FOREVER, &request));
    SAME(request->name, "STOP");
    host_turn("holding");
    GIVES(PLACEGEM_ERR_TIMEOUT, placegem_answer(gem, request->ticket, PLACEGEM_ACCEPT, NULL));
    OK(placegem_free(request));

    for (int i = 0; i < 1000; i++) lost += placegem_event(gem, BARCODE_READ, NULL, 0) == PLACEGEM_ERR_REPORT_LOST;
    CHECK(lost >= 899 && lost <= 900 && status_of(gem).lost == lost);
    GIVES(PLACEGEM_ERR_TIMEOUT, placegem_request_time(gem, 1));

    pthread_barrier_init(&started, NULL, COUNT(threads) + 1);
    for (size_t i = 0; i < COUNT(threads); i++) CHECK(pthread_create(&threads[i], NULL, i % 2 ? poll_until_closed : report_until_closed, gem) == 0);
    pthread_barrier_wait(&started);
    pthread_mutex_unlock(&log_gate);
    OK(placegem_close(gem));
    closed = 1;
    for (size_t i = 0; i < COUNT(threads); i++) pthread_join(threads[i], NULL);
    return 0;
}
