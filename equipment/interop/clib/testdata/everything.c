/* Uses every function with a host, whose part is in everything_test.go. Requests come by callback. */
#include <pthread.h>

#include "check.h"

enum { TEMPERATURE = 5001, COUNTER = 5002, DOOR = 5003, MIXED = 5004, LABEL = 5005, SPEED = 5010, MEASURED = 6001, OVERHEAT = 7001 };

/* What the callbacks have seen, as lines of text. */
static struct { pthread_mutex_t lock; pthread_cond_t grown; char text[1 << 18]; } seen = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, ""};

#define NOTE(...) do { \
        pthread_mutex_lock(&seen.lock); \
        size_t used = strlen(seen.text); \
        snprintf(seen.text + used, sizeof seen.text - used, __VA_ARGS__); \
        pthread_cond_broadcast(&seen.grown); \
        pthread_mutex_unlock(&seen.lock); \
    } while (0)

static void await(const char *text)
{
    fprintf(stderr, "awaiting %s\n", text);
    pthread_mutex_lock(&seen.lock);
    while (!strstr(seen.text, text)) pthread_cond_wait(&seen.grown, &seen.lock);
    pthread_mutex_unlock(&seen.lock);
}

static void on_log(void *user, int32_t level, const char *line)
{
    CHECK(user == &seen);
    if (strlen(line) < 200) NOTE("log %d %s\n", (int)level, line);
}

static void on_change(const placegem_request *r)
{
    if (r->change == PLACEGEM_CONSTANT_CHANGED) NOTE("constant %u %d host %d\n", r->id, (int)r->value.as.i, r->by_host);
    if (r->change == PLACEGEM_ALARM_CHANGED) NOTE("alarm %u %d\n", r->id, r->alarm_set);
    if (r->change == PLACEGEM_LIBRARY_CHANGED && r->program_change == PLACEGEM_PROGRAM_CREATED) NOTE("created %s\n", r->name);
    if (r->change == PLACEGEM_PROGRAM_SELECTED) NOTE("selected %s\n", r->name);
    if (r->change == PLACEGEM_CONTROL_CHANGED && r->states.control == PLACEGEM_ONLINE_REMOTE) NOTE("remote\n");
    if (r->change == PLACEGEM_PROCESS_CHANGED && r->states.process == PLACEGEM_PROCESSING) NOTE("processing\n");
}

static void on_request(void *user, placegem *gem, const placegem_request *r)
{
    const placegem_value *note = placegem_parameter(r, "NOTE");
    CHECK(user == &seen && r->size == sizeof *r);
    switch (r->kind) {
    case PLACEGEM_COMMAND:
        GIVES(PLACEGEM_ERR_WRONG_STATE, placegem_close(gem));
        GIVES(PLACEGEM_ERR_ARGUMENT, placegem_free(r));
        GIVES(PLACEGEM_ERR_ARGUMENT, placegem_reply(gem, r->ticket, NULL));
        GIVES(PLACEGEM_ERR_ARGUMENT, placegem_answer(gem, r->ticket, 0, NULL));
        GIVES(PLACEGEM_ERR_ARGUMENT, placegem_answer(gem, r->ticket, PLACEGEM_REFUSE_INVALID, NULL));
        OK(placegem_sync(gem, PLACEGEM_FOREVER));
        OK(placegem_answer(gem, r->ticket, (placegem_verdict)placegem_parameter(r, "VERDICT")->as.u, note ? note->as.text : NULL));
        GIVES(PLACEGEM_ERR_TIMEOUT, placegem_answer(gem, r->ticket, PLACEGEM_ACCEPT, NULL));
        break;
    case PLACEGEM_MESSAGE:
        CHECK(r->stream == 64 && r->function == 1);
        if (r->value.format == PLACEGEM_LIST) OK(placegem_reply(gem, r->ticket, &r->value));
        else OK(placegem_answer(gem, r->ticket, PLACEGEM_REFUSE_INVALID, "want a list"));
        break;
    case PLACEGEM_CHECK_PROGRAM:
        OK(placegem_answer(gem, r->ticket, r->value.as.bytes[0] == '!' ? PLACEGEM_REFUSE_INVALID : PLACEGEM_ACCEPT, r->name));
        break;
    case PLACEGEM_SET_CLOCK:
        NOTE("clock %lld\n", (long long)r->time_ms);
        OK(placegem_answer(gem, r->ticket, PLACEGEM_ACCEPT, NULL));
        break;
    case PLACEGEM_DISPLAY:
        if (r->lines.count == 1) NOTE("display %s\n", r->lines.texts[0]);
        break;
    case PLACEGEM_CHANGE:
        on_change(r);
        break;
    }
}

static void model(placegem *gem)
{
    const placegem_declaration *d;
    const placegem_ids *ids;
    const placegem_reasons *why;
    uint32_t id;

    OK(placegem_find(gem, PLACEGEM_KIND_VARIABLE, "speed", &id));
    OK(placegem_describe(gem, PLACEGEM_KIND_VARIABLE, id, &d));
    CHECK(d->id == SPEED && d->variable_class == PLACEGEM_CONSTANT && d->format == PLACEGEM_I2);
    CHECK(d->minimum.as.i == -5 && d->maximum.as.i == 50 && d->initial.as.i == 10 && d->allowed.length == 0);
    SAME(d->name, "Speed"), SAME(d->units, "mm/s");
    OK(placegem_free(d));
    OK(placegem_find(gem, PLACEGEM_KIND_ALARM, "OVERHEAT", &id));
    OK(placegem_describe(gem, PLACEGEM_KIND_ALARM, id, &d));
    CHECK(d->severity == 2 && d->on_event == OVERHEAT && d->off_event == 10007001);
    SAME(d->description, "Zone too hot");
    OK(placegem_free(d));
    OK(placegem_find(gem, PLACEGEM_KIND_EVENT, "Measured", &id));
    OK(placegem_describe(gem, PLACEGEM_KIND_EVENT, id, &d));
    CHECK(d->variables.count == 1 && d->variables.ids[0] == MIXED);
    OK(placegem_free(d));
    OK(placegem_declared(gem, PLACEGEM_KIND_ALARM, &ids));
    CHECK(ids->count > 30 && ids->ids[0] == OVERHEAT);
    OK(placegem_free(ids));

    OK(placegem_explain(gem, PLACEGEM_KIND_LINK, 0, &why));
    SAME(why->codes[0], "not-selected");
    CHECK(strlen(why->texts[0]) > 20);
    OK(placegem_free(why));
}

static void setup(placegem *gem)
{
    const placegem_setup *s;
    const placegem_reasons *why;
    placegem_status status = status_of(gem);

    CHECK(status.link == PLACEGEM_LINK_SELECTED && status.states.communication == PLACEGEM_COMMUNICATING && status.links == 1);
    OK(placegem_get_setup(gem, &s));
    CHECK(s->reports[0].id == MEASURED && s->reports[0].members.count == 5 && s->reports[0].members.ids[4] == LABEL);
    CHECK(s->link_count == s->report_count && s->links[0].id == MEASURED && s->links[0].members.ids[0] == MEASURED);
    CHECK(s->enabled_events.ids[0] == MEASURED && s->set_aside.count == 0);
    CHECK(s->disabled_alarms.count == 1 && s->disabled_alarms.ids[0] == 611103);
    CHECK(s->spooled_count == 1 && s->spooled[0].id == 6 && s->spooled[0].members.ids[0] == 11);
    CHECK(s->limit_count == 1 && s->limits[0].variable == TEMPERATURE && s->limits[0].upper.as.f == 300 && s->limits[0].lower.as.f == 290);
    CHECK(s->trace_count == 1 && s->traces[0].id == 9 && s->traces[0].period_ms == 3600000 && s->traces[0].total == 4);
    OK(placegem_free(s));
    OK(placegem_explain(gem, PLACEGEM_KIND_EVENT, 6002, &why));
    SAME(why->codes[0], "event-not-enabled");
    OK(placegem_free(why));
    OK(placegem_explain(gem, PLACEGEM_KIND_ALARM, OVERHEAT, &why));
    CHECK(why->count == 0);
    OK(placegem_free(why));
}

static void values(placegem *gem)
{
    static const uint8_t bytes[] = {0, 255};
    placegem_value mixed[] = {
        placegem_as(PLACEGEM_I1, placegem_int(0, -3)), placegem_binary(0, bytes, 2), placegem_sml(0, "<U2 1 2>"), placegem_list(0, NULL, 0),
    };
    placegem_value v[] = {
        placegem_float(TEMPERATURE, 21.1), placegem_named("count", placegem_int(0, 65535)), placegem_bool(DOOR, 7),
        placegem_list(MIXED, mixed, COUNT(mixed)), placegem_text(LABEL, "L-1"),
    };
    const placegem_value *got;
    const placegem_details *details;
    char text[4];
    int64_t number;
    double real;

    OK(placegem_operate(gem, PLACEGEM_SWITCH_REMOTE));
    OK(placegem_trigger(gem, PLACEGEM_TRIGGER_READY));
    OK(placegem_set(gem, v, 2));
    OK(placegem_event(gem, MEASURED, v + 2, 3));
    OK(placegem_get(gem, MIXED, &got));
    CHECK(got->id == MIXED && got->length == 4 && got->as.list[0].format == PLACEGEM_I1 && got->as.list[0].as.i == -3);
    CHECK(got->as.list[1].as.bytes[1] == 255 && got->as.list[2].format == PLACEGEM_SML);
    SAME(got->as.list[2].as.text, "<U2 1 2>");
    OK(placegem_free(got));
    OK(placegem_get_int(gem, DOOR, &number));
    OK(placegem_get_float(gem, TEMPERATURE, &real));
    OK(placegem_get_text(gem, LABEL, text, sizeof text));
    CHECK(number == 1 && (float)real == 21.1f), SAME(text, "L-1");

    OK(placegem_set_alarm(gem, OVERHEAT, NULL, 0));
    OK(placegem_get_details(gem, &details));
    CHECK(details->alarms_set.count == 1 && details->alarms_set.ids[0] == OVERHEAT && strstr(details->peer, "127.0.0.1:"));
    OK(placegem_free(details));
    OK(placegem_clear_alarm(gem, OVERHEAT, NULL, 0));
    OK(placegem_ois(gem, PLACEGEM_OIS_AIR, 0, 0));
    OK(placegem_ois(gem, PLACEGEM_OIS_ERROR_END, 0, 0));
    OK(placegem_send(gem, 64, 1, 0, &v[4]));
    await("remote\n"), await("processing\n"), await("alarm 7001 1\n"), await("alarm 7001 0\n");
}

static void placing(placegem *gem)
{
    static const int32_t pitches[] = {500, 650};
    const placegem_head head = {PLACEGEM_TWIN_HEAD, 1, 1};
    const placegem_feeder feeder = {1, 17, 2, PLACEGEM_NO_LEVEL};
    const placegem_nozzle nozzles[] = {{901, -2, 3, 4, 5, 6, 7, 8}, {0}};
    const placegem_pickup pickups[] = {{0}, {.component = "QFP", .feeder = feeder, .pick_vacuum = 11, .vacuum = 12, .feeder_type = 13, .result = PLACEGEM_PICKED}};
    const placegem_placement parts[] = {{0}, {
        .x = 1, .y = 2, .angle = 3, .force = 4, .designator = "U5", .component = "QFP", .package_form = 7, .result = PLACEGEM_PLACED,
        .place_vacuum = 9, .vacuum = 10, .x_deviation = -12, .y_deviation = 13, .angle_deviation = 14, .quality = 15, .length = 16, .width = 17,
        .pitches = pitches, .pitch_count = 2, .max_lead_deviation = 19, .max_ball_deviation = 20, .orthogonal_deviation = 21, .lead_count = 22,
        .circuit = "C-A", .measured = PLACEGEM_HAS_CENTERING | PLACEGEM_HAS_SIZE | PLACEGEM_HAS_LEAD_COUNT |
                                      PLACEGEM_HAS_ORTHOGONAL_DEVIATION | PLACEGEM_HAS_LEAD_DEVIATION | PLACEGEM_HAS_BALL_DEVIATION,
    }};
    const placegem_placement dropped = {.designator = "U6", .result = PLACEGEM_DISCARDED, .fault = PLACEGEM_NOZZLE_EMPTY, .length = 16};
    const placegem_reference_run run = {sizeof run, nozzles, 2, sizeof *nozzles, 1, -40};
    const placegem_tape tape = {.size = sizeof tape, .component = "QFP", .barcodes = {"B1", [5] = "B6"}, .feeder = feeder, .container_size = 250, .typed = 1};
    const placegem_pcb pcb = {.size = sizeof pcb, .barcode = "PCB-1", .program = "TOP", .job = "J", .cluster = "C", .setup = "S", .planned = {3}};
    const placegem_fiducial mark = {.size = sizeof mark, .head = 1, .number = 1, .quality = 2, .x = 3, .y = 4, .x_deviation = 5, .y_deviation = -1};
    const placegem_pick_cycle pick = {sizeof pick, pickups, 2, sizeof *pickups, 1, 0};
    const placegem_place_cycle place = {sizeof place, parts, 2, sizeof *parts, 1, 0}, drop = {sizeof drop, &dropped, 1, sizeof dropped, 1, 1};
    const placegem_tray tray = {.size = sizeof tray, .location = 1, .tower = 2, .carrier = 3, .level = 4, .division = 5, .fill_level = 6};
    const placegem_snapshot *s;

    OK(placegem_configure_heads(gem, &head, 1, sizeof head));
    OK(placegem_head_referenced(gem, &run));
    OK(placegem_load_tape(gem, &tape));
    OK(placegem_begin_pcb(gem, &pcb));
    OK(placegem_fiducial_measured(gem, &mark));
    OK(placegem_pick(gem, &pick));
    OK(placegem_place(gem, &place));
    OK(placegem_place(gem, &drop));
    OK(placegem_get_snapshot(gem, &s));
    CHECK(s->pcb_count == 1 && s->pcbs[0].placed == 1 && s->pcbs[0].left_to_place == 2 && s->pcbs[0].begun_ms > 0);
    CHECK(s->feeder_count == 1 && s->feeders[0].accesses == 1 && memcmp(&s->feeders[0].feeder, &feeder, sizeof feeder) == 0);
    OK(placegem_free(s));
    OK(placegem_end_pcb(gem, 0, 0));
    OK(placegem_set_traceability(gem, 0));
    OK(placegem_begin_pcb(gem, &pcb));
    OK(placegem_abort_pcb(gem, 1, 1));
    OK(placegem_get_snapshot(gem, &s));
    CHECK(s->pcb_count == 0 && s->finished[0] == 1);
    OK(placegem_free(s));
    OK(placegem_track_empty(gem, &feeder, 2));
    OK(placegem_unload_tape(gem, &feeder));
    OK(placegem_track_full(gem, 1, -1));
    OK(placegem_tray_event(gem, 810021, &tray));
}

static void operating(placegem *gem)
{
    placegem_value speed = placegem_int(SPEED, 33), question = placegem_uint(0, 42);
    const placegem_value *got;
    const placegem_texts *names;
    const placegem_details *details;
    const placegem_request *request;
    int64_t now;

    await("display Change the reel\n"), await("constant 5010 -4 host 1\n"), await("created Good\n"), await("clock 1893553445000\n");
    await("log 0 accepted a command command=JUDGE\n"), await("S10F3");
    GIVES(PLACEGEM_ERR_WRONG_STATE, placegem_poll(gem, 0, &request));
    OK(placegem_select_program(gem, "good", PLACEGEM_FOREVER));
    OK(placegem_get_details(gem, &details));
    SAME(details->program, "Good"), SAME(details->text.texts[0], "Change the reel");
    OK(placegem_free(details));
    OK(placegem_acknowledge_text(gem));
    OK(placegem_send_text(gem, "Done"));
    OK(placegem_operator_command(gem, "STOP"));
    OK(placegem_set_constants(gem, &speed, 1, PLACEGEM_FOREVER));
    await("selected Good\n"), await("constant 5010 33 host 0\n");
    host_turn("operated");

    OK(placegem_fetch_program(gem, "Fetched", PLACEGEM_FOREVER));
    OK(placegem_upload_program(gem, "Good", PLACEGEM_FOREVER));
    OK(placegem_programs(gem, &names));
    CHECK(names->count == 2), SAME(names->texts[0], "Fetched"), SAME(names->texts[1], "Good");
    OK(placegem_free(names));
    OK(placegem_read_program(gem, "FETCHED", PLACEGEM_FOREVER, &got));
    CHECK(got->length == 3 && memcmp(got->as.bytes, "a\0b", 3) == 0), SAME(got->name, "Fetched");
    OK(placegem_free(got));
    OK(placegem_request_time(gem, PLACEGEM_FOREVER));
    await("clock 1924992000000\n");
    OK(placegem_now(gem, &now));
    CHECK(now > 1700000000000);
    OK(placegem_ask(gem, 64, 1, &question, PLACEGEM_FOREVER, &got));
    SAME(got->as.text, "answered");
    OK(placegem_free(got));
    GIVES(PLACEGEM_ERR_HOST_REFUSED, placegem_ask(gem, 64, 1, NULL, PLACEGEM_FOREVER, &got));
}

int main(void)
{
    static const char *const files[] = {"model.toml", "alarms.csv"};
    placegem_value name = placegem_named("MDLN", placegem_text(0, "P100"));
    placegem_config config = quiet_config("data");
    placegem *gem;

    config.allow = "127.0.0.0/8, ::1";
    config.model_files = files, config.model_file_count = COUNT(files);
    config.defaults = &name, config.default_count = 1;
    config.user = &seen, config.on_request = on_request, config.on_log = on_log;
    config.log_level = PLACEGEM_LOG_INFO, config.flags = PLACEGEM_LOG_MESSAGES;
    config.wants = PLACEGEM_SET_CLOCK | PLACEGEM_CHECK_PROGRAM | PLACEGEM_MESSAGE | PLACEGEM_DISPLAY | PLACEGEM_CHANGE;
    config.answer_timeout_ms = 30000;
    OK(placegem_open(&config, &gem));
    model(gem);
    announce(gem);
    host_turn("open");
    setup(gem);
    values(gem);
    placing(gem);
    host_turn("reported");
    operating(gem);
    host_turn("done");
    OK(placegem_close(gem));
    return 0;
}
