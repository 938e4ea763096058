/* A machine that places three PCBs, halts with an alarm, and goes on when the host sends START. */
#include <placegem.h>
#include <signal.h>
#include <stdio.h>

enum { EMERGENCY_STOP = 611107 };
static volatile sig_atomic_t quit;
static void on_signal(int number) { quit = number; }
static int ok(placegem_result result) {
    if (result < 0) fprintf(stderr, "controller: %s\n", placegem_error());
    return result == PLACEGEM_OK;
}

static void produce(placegem *gem, int number) {
    char barcode[16];
    placegem_pcb pcb; placegem_place_cycle cycle; placegem_placement part;
    PLACEGEM_INIT(pcb); PLACEGEM_INIT(cycle); memset(&part, 0, sizeof part);
    snprintf(barcode, sizeof barcode, "PCB-%d", number);
    pcb.barcode = barcode;
    part.designator = "R1"; part.component = "10K-0402"; part.x = 12500; part.y = 8000; part.result = PLACEGEM_PLACED;
    cycle.head = 1; cycle.segments = &part; cycle.segment_count = 1; cycle.segment_size = sizeof part;
    ok(placegem_begin_pcb(gem, &pcb));
    ok(placegem_place(gem, &cycle));
    ok(placegem_end_pcb(gem, 1, 1));
}

int main(int argc, char **argv) {
    placegem *gem; placegem_config config; placegem_status status; const placegem_request *request;
    int made = 0, running = 1;
    signal(SIGINT, on_signal); signal(SIGTERM, on_signal);
    PLACEGEM_INIT(config); PLACEGEM_INIT(status);
    config.dir = argc > 1 ? argv[1] : "placegem-data";
    config.listen = argc > 2 ? argv[2] : "127.0.0.1:5000";
    if (!ok(placegem_open(&config, &gem))) return 1;
    ok(placegem_get_status(gem, &status));
    printf("listening on port %u\n", (unsigned)status.port);
    ok(placegem_operate(gem, PLACEGEM_SWITCH_REMOTE));   /* a real machine leaves this to its operator */
    ok(placegem_trigger(gem, PLACEGEM_TRIGGER_READY));

    while (!quit) {
        if (running) produce(gem, ++made);
        if (running && made % 3 == 0) {
            running = 0;
            ok(placegem_set_alarm(gem, EMERGENCY_STOP, NULL, 0));
            ok(placegem_trigger(gem, PLACEGEM_TRIGGER_FATAL_ERROR));
            ok(placegem_sync(gem, 30000));   /* now even a power cut loses nothing that the host wants spooled */
            printf("halted after PCB-%d\n", made); fflush(stdout);
        }
        if (!ok(placegem_poll(gem, 100, &request))) continue;
        if (strcmp(request->name, "START") != 0 || running) {
            ok(placegem_answer(gem, request->ticket, PLACEGEM_REFUSE_NOT_NOW, NULL));
        } else if (ok(placegem_answer(gem, request->ticket, PLACEGEM_ACCEPT, NULL))) {
            running = 1;
            ok(placegem_clear_alarm(gem, EMERGENCY_STOP, NULL, 0));
            ok(placegem_trigger(gem, PLACEGEM_TRIGGER_START));
        }
        placegem_free(request);
    }
    return ok(placegem_close(gem)) ? 0 : 1;
}
