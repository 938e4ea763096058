/* Misuse gives errors. It needs no host, and runs in a folder with model.toml. */
#define _DEFAULT_SOURCE
#include "check.h"

#ifdef _WIN32
#include <windows.h>
static void *unreadable(void) { return VirtualAlloc(NULL, 4096, MEM_RESERVE, PAGE_NOACCESS); }
static DWORD WINAPI thread_main(void *run) { (*(void (**)(void))run)(); return 0; }
static void on_another_thread(void (*run)(void)) { WaitForSingleObject(CreateThread(NULL, 0, thread_main, &run, 0, NULL), INFINITE); }
#else
#include <pthread.h>
#include <sys/mman.h>
static void *unreadable(void) { return mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0); }
static void *thread_main(void *run) { (*(void (**)(void))run)(); return NULL; }
static void on_another_thread(void (*run)(void))
{
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, thread_main, &run) == 0 && pthread_join(thread, NULL) == 0);
}
#endif

enum { TEMPERATURE = 5001, COUNTER = 5002, DOOR = 5003, MIXED = 5004, LABEL = 5005, SPEED = 5010, MEASURED = 6001 };
static const char *const model[] = {"model.toml"};

/* These take nothing that could be NULL. */
static void calls_without_pointers(placegem *gem, placegem_result code)
{
    GIVES(code, placegem_trigger(gem, PLACEGEM_TRIGGER_READY));
    GIVES(code, placegem_ois(gem, PLACEGEM_OIS_AIR, 0, 0));
    GIVES(code, placegem_sync(gem, 0));
    GIVES(code, placegem_send(gem, 64, 1, 0, NULL));
    GIVES(code, placegem_end_pcb(gem, 1, 1));
    GIVES(code, placegem_abort_pcb(gem, 1, 1));
    GIVES(code, placegem_set_traceability(gem, 1));
    GIVES(code, placegem_track_full(gem, 1, 1));
    GIVES(code, placegem_operate(gem, PLACEGEM_SWITCH_LOCAL));
    GIVES(code, placegem_acknowledge_text(gem));
    GIVES(code, placegem_request_time(gem, 0));
    GIVES(code, placegem_answer(gem, 1, PLACEGEM_ACCEPT, NULL));
    GIVES(code, placegem_reply(gem, 1, NULL));
    GIVES(code, placegem_close(gem));
}

static void calls_with_null(placegem *gem, placegem_result code)
{
    uint32_t id;
    GIVES(code, placegem_set(gem, NULL, 1));
    GIVES(code, placegem_event(gem, MEASURED, NULL, 1));
    GIVES(code, placegem_set_alarm(gem, 611107, NULL, 1));
    GIVES(code, placegem_clear_alarm(gem, 611107, NULL, 1));
    GIVES(code, placegem_begin_pcb(gem, NULL));
    GIVES(code, placegem_configure_heads(gem, NULL, 1, sizeof(placegem_head)));
    GIVES(code, placegem_pick(gem, NULL));
    GIVES(code, placegem_place(gem, NULL));
    GIVES(code, placegem_fiducial_measured(gem, NULL));
    GIVES(code, placegem_head_referenced(gem, NULL));
    GIVES(code, placegem_load_tape(gem, NULL));
    GIVES(code, placegem_unload_tape(gem, NULL));
    GIVES(code, placegem_track_empty(gem, NULL, 0));
    GIVES(code, placegem_tray_event(gem, 810011, NULL));
    GIVES(code, placegem_operator_command(gem, NULL));
    GIVES(code, placegem_send_text(gem, NULL));
    GIVES(code, placegem_set_constants(gem, NULL, 1, 0));
    GIVES(code, placegem_upload_program(gem, NULL, 0));
    GIVES(code, placegem_select_program(gem, NULL, 0));
    GIVES(code, placegem_fetch_program(gem, NULL, 0));
    GIVES(code, placegem_get_int(gem, COUNTER, NULL));
    GIVES(code, placegem_get_float(gem, COUNTER, NULL));
    GIVES(code, placegem_get_text(gem, LABEL, NULL, 9));
    GIVES(code, placegem_now(gem, NULL));
    GIVES(code, placegem_get_status(gem, NULL));
    GIVES(code, placegem_find(gem, PLACEGEM_KIND_EVENT, NULL, &id));
    GIVES(code, placegem_find(gem, PLACEGEM_KIND_EVENT, "Measured", NULL));
}

#define LENDS(type, function, ...) do { \
        static const type stale; \
        const type *loan = &stale; \
        GIVES(PLACEGEM_ERR_ARGUMENT, function(__VA_ARGS__, NULL)); \
        if (code != PLACEGEM_OK) { GIVES(code, function(__VA_ARGS__, &loan)); CHECK(loan == NULL); } \
    } while (0)

static void calls_that_lend(placegem *gem, placegem_result code)
{
    LENDS(placegem_request, placegem_poll, gem, 0);
    LENDS(placegem_value, placegem_ask, gem, 64, 1, NULL, 0);
    LENDS(placegem_texts, placegem_programs, gem);
    LENDS(placegem_value, placegem_read_program, gem, "P", 0);
    LENDS(placegem_value, placegem_get, gem, COUNTER);
    LENDS(placegem_details, placegem_get_details, gem);
    LENDS(placegem_reasons, placegem_explain, gem, PLACEGEM_KIND_LINK, 0);
    LENDS(placegem_ids, placegem_declared, gem, PLACEGEM_KIND_EVENT);
    LENDS(placegem_declaration, placegem_describe, gem, PLACEGEM_KIND_EVENT, MEASURED);
    LENDS(placegem_setup, placegem_get_setup, gem);
    LENDS(placegem_snapshot, placegem_get_snapshot, gem);
}

static void refuses_handle(placegem *gem, placegem_result code)
{
    calls_without_pointers(gem, code);
    calls_with_null(gem, code);
    calls_that_lend(gem, code);
}

static void bad_configs(void)
{
    static const char *const missing[] = {"missing.toml"};
    placegem_value unfit = placegem_named("MDLN", placegem_int(0, 1));
    placegem_config config = quiet_config("data");
    placegem *gem = (placegem *)&config;

    FAILS(ARGUMENT, placegem_open(NULL, &gem), "config is NULL");
    CHECK(gem == NULL);
    FAILS(ARGUMENT, placegem_open(&config, NULL), "handle");
    config.size = 0;
    FAILS(ARGUMENT, placegem_open(&config, &gem), "PLACEGEM_INIT");

    config = quiet_config(NULL);
    config.allow = "127.0.0.1, localhost";
    config.device_id = 65536;
    config.dialect = 7;
    config.flags = 0x80000000u;
    config.model_files = missing, config.model_file_count = 1;
    config.ois_rules = "missing.rules";
    FAILS(CONFIG, placegem_open(&config, &gem), "no data directory");
    SAYS("\"localhost\""), SAYS("65536"), SAYS("dialect 7"), SAYS("flags"), SAYS("missing.toml"), SAYS("missing.rules");

    config = quiet_config("data");
    config.defaults = &unfit, config.default_count = 1;
    FAILS(CONFIG, placegem_open(&config, &gem), "MDLN");
}

static placegem_result set(placegem *gem, placegem_value value) { return placegem_set(gem, &value, 1); }

static void bad_values(placegem *gem)
{
    placegem_value pair[2], ring, nothing = placegem_none(0);
    int64_t number;
    char text[4];

    FAILS(NOT_IN_MODEL, set(gem, placegem_int(4711, 1)), "4711");
    FAILS(NOT_IN_MODEL, set(gem, placegem_named("Nobody", placegem_int(COUNTER, 1))), "Nobody");
    FAILS(NOT_IN_MODEL, placegem_event(gem, 4711, NULL, 0), "4711");
    FAILS(BAD_VALUE, set(gem, placegem_text(COUNTER, "1")), "Count");
    FAILS(BAD_VALUE, set(gem, placegem_int(COUNTER, -1)), "U2");
    FAILS(BAD_VALUE, set(gem, placegem_uint(COUNTER, 65536)), "65536");
    FAILS(BAD_VALUE, set(gem, placegem_float(COUNTER, 1.5)), "1.5");
    FAILS(BAD_VALUE, set(gem, placegem_float(TEMPERATURE, 1e300)), "F4");
    FAILS(BAD_VALUE, set(gem, placegem_int(DOOR, 1)), "BOOLEAN");
    FAILS(BAD_VALUE, set(gem, placegem_text(LABEL, "123456789")), "8");
    FAILS(BAD_VALUE, set(gem, placegem_int(SPEED, 1)), "constant");
    FAILS(BAD_VALUE, set(gem, placegem_sml(MIXED, "<L <U1 256>>")), "256");
    FAILS(BAD_VALUE, set(gem, placegem_list(MIXED, &nothing, 1)), "no format");
    FAILS(BAD_VALUE, set(gem, placegem_none(COUNTER)), "Count");
    FAILS(ARGUMENT, set(gem, placegem_as(99, placegem_int(COUNTER, 1))), "format 99");
    FAILS(ARGUMENT, set(gem, placegem_binary(LABEL, NULL, 3)), "NULL");
    FAILS(ARGUMENT, set(gem, placegem_list(MIXED, &nothing, (size_t)-1)), "limit");
    ring = placegem_list(MIXED, &ring, 1);
    FAILS(BAD_VALUE, set(gem, ring), "nested");

    pair[0] = placegem_int(COUNTER, 7), pair[1] = placegem_text(DOOR, "ajar");
    GIVES(PLACEGEM_ERR_BAD_VALUE, placegem_set(gem, pair, 2));
    OK(placegem_get_int(gem, COUNTER, &number));
    CHECK(number == 0);

    OK(set(gem, placegem_text(LABEL, "four")));
    FAILS(TOO_SMALL, placegem_get_text(gem, LABEL, text, sizeof text), "5 bytes");
    FAILS(BAD_VALUE, placegem_get_int(gem, LABEL, &number), "four");
    FAILS(ARGUMENT, placegem_trigger(gem, 257), "trigger 257");
    FAILS(ARGUMENT, placegem_operate(gem, 0), "switch 0");
    FAILS(ARGUMENT, placegem_answer(gem, 1, PLACEGEM_ACCEPT, NULL), "ticket");
    FAILS(BAD_VALUE, placegem_end_pcb(gem, 257, 1), "area 257");
    GIVES(PLACEGEM_ERR_NO_PCB, placegem_end_pcb(gem, 1, 1));
    GIVES(PLACEGEM_ERR_WRONG_STATE, placegem_trigger(gem, PLACEGEM_TRIGGER_START));
    GIVES(PLACEGEM_ERR_NO_HOST, placegem_request_time(gem, PLACEGEM_FOREVER));
    GIVES(PLACEGEM_ERR_NO_PROGRAM, placegem_select_program(gem, "missing", PLACEGEM_FOREVER));
    FAILS(ARGUMENT, placegem_send_text(gem, (const char *)unreadable()), "no memory");
}

/* Callers with an older header pass shorter structs, and those with a newer one longer structs. */
static void structs_of_other_sizes(placegem *gem)
{
    struct { placegem_pcb known; uint64_t later; } pcb;
    struct { placegem_status known; uint64_t later; } status;
    struct { placegem_placement known; uint64_t later; } parts[2];
    const size_t old_size = offsetof(placegem_pcb, program);
    placegem_pcb *old = (placegem_pcb *)malloc(sizeof *old);
    placegem_place_cycle cycle;
    const placegem_snapshot *snapshot;

    memset(&pcb, 0, sizeof pcb);
    pcb.known.size = sizeof pcb, pcb.known.area = 2, pcb.later = 1;
    FAILS(ARGUMENT, placegem_begin_pcb(gem, &pcb.known), "too old");
    pcb.later = 0;
    OK(placegem_begin_pcb(gem, &pcb.known));
    GIVES(PLACEGEM_ERR_PCB_IN_PLACE, placegem_begin_pcb(gem, &pcb.known));

    memset(old, 0xFF, sizeof *old);
    old->size = old_size, old->barcode = "OLD";
    OK(placegem_begin_pcb(gem, old));
    free(old);

    PLACEGEM_INIT(cycle);
    memset(parts, 0, sizeof parts);
    cycle.head = 1, cycle.segments = &parts[0].known, cycle.segment_count = 2;
    parts[1].known.designator = "R2";
    FAILS(ARGUMENT, placegem_place(gem, &cycle), "size 0");
    cycle.segment_size = sizeof parts[0];
    FAILS(BAD_VALUE, placegem_place(gem, &cycle), "segment 2");
    parts[1].known.result = PLACEGEM_PLACED;
    OK(placegem_place(gem, &cycle));

    OK(placegem_get_snapshot(gem, &snapshot));
    CHECK(snapshot->pcb_count == 2 && snapshot->pcbs[0].placed == 1 && snapshot->pcbs[1].area == 2);
    SAME(snapshot->pcbs[0].barcode, "OLD");
    OK(placegem_free(snapshot));

    memset(&status, 0xFF, sizeof status);
    status.known.size = offsetof(placegem_status, link);
    OK(placegem_get_status(gem, &status.known));
    CHECK(status.known.states.control == PLACEGEM_ONLINE_LOCAL && status.known.link == -1);
    status.known.size = sizeof status;
    OK(placegem_get_status(gem, &status.known));
    CHECK(status.known.size == sizeof status && status.known.pcbs_in_hand == 2 && status.later == 0);
}

static void fail_elsewhere(void)
{
    SAME(placegem_error(), "");
    FAILS(ARGUMENT, placegem_close(NULL), "handle is NULL");
}

int main(void)
{
    placegem *gem, *second;
    placegem_config config = quiet_config("data");
    placegem_pick_cycle cycle;
    const placegem_value *value;
    const placegem_request *request;

    CHECK(*placegem_version());
    bad_configs();
    config.model_files = model, config.model_file_count = 1;
    config.user = (void *)1;
    OK(placegem_open(&config, &gem));
    CHECK(placegem_open(&config, &second) < 0 && second == NULL);

    refuses_handle(NULL, PLACEGEM_ERR_ARGUMENT);
    refuses_handle((placegem *)&config, PLACEGEM_ERR_ARGUMENT);
    calls_with_null(gem, PLACEGEM_ERR_ARGUMENT);
    calls_that_lend(gem, PLACEGEM_OK);
    bad_values(gem);
    structs_of_other_sizes(gem);

    FAILS(NOT_IN_MODEL, placegem_set_alarm(gem, 4711, NULL, 0), "4711");
    on_another_thread(fail_elsewhere);
    GIVES(PLACEGEM_NOTHING, placegem_poll(gem, 0, &request));
    SAYS("4711");

    OK(placegem_get(gem, LABEL, &value));
    refuses_handle((placegem *)value, PLACEGEM_ERR_ARGUMENT);
    OK(placegem_close(gem));
    SAME(value->as.text, "four");
    FAILS(ARGUMENT, placegem_free(gem), "not on loan");
    FAILS(ARGUMENT, placegem_free(&config), "not on loan");
    OK(placegem_free(value));
    FAILS(ARGUMENT, placegem_free(value), "freed");
    OK(placegem_free(NULL));

    /* A new machine in the same directory does not revive the old handle. */
    config.profile = PLACEGEM_PROFILE_NONE;
    OK(placegem_open(&config, &second));
    refuses_handle(gem, PLACEGEM_ERR_CLOSED);
    PLACEGEM_INIT(cycle);
    GIVES(PLACEGEM_ERR_NO_PLACEMENT, placegem_pick(second, &cycle));
    OK(placegem_close(second));
    puts("passed");
    return 0;
}
