/*
 * placegem.h: the equipment side of SECS/GEM, for a controller in C or C++.
 *
 * Results   A function returns PLACEGEM_OK or a negative code, and then
 *           placegem_error() says why. After PLACEGEM_ERR_REPORT_LOST the state
 *           has changed all the same; after PLACEGEM_ERR_TIMEOUT or
 *           PLACEGEM_ERR_STORAGE it may yet; after any other code it has not.
 * Waiting   Only functions with a timeout, and those marked "Waits", touch the
 *           network or the disk. Keep them out of a real-time loop.
 * Threads   Any thread may call any function, at any time, but no signal handler
 *           and no child of fork(). Callbacks come on threads of the library.
 * Pointers  What you pass stays yours, and is not used after the call. What you
 *           get through a `const T **` is the library's: it stays valid, with all
 *           that it points to and past placegem_close, until placegem_free. On
 *           failure you get NULL.
 * Text      ends with a NUL. NULL in a struct is the empty text. Paths are UTF-8,
 *           on Windows too. Text for the host is ASCII. No text that you get is NULL.
 * Structs   that start with `size` may gain fields at their end. Prepare yours with
 *           PLACEGEM_INIT; a field left 0 takes its default. An array of structs
 *           that may grow comes with the size of one element; zero its elements
 *           before you fill them. No other struct ever changes.
 * Constants may be added to every list below: ignore those that you do not know.
 * Times     are milliseconds; a moment counts from 1970-01-01 UTC.
 *
 * docs/c-library.md says what the library's Go runtime requires of the process.
 */
#ifndef PLACEGEM_H
#define PLACEGEM_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Rises with each release that adds to this header. */
#define PLACEGEM_API_LEVEL 1

/* Zeroes a struct variable and sets its size. */
#define PLACEGEM_INIT(s) ((void)memset(&(s), 0, sizeof(s)), (void)((s).size = sizeof(s)))

/* A timeout without an end. */
#define PLACEGEM_FOREVER (-1)

/* A running machine. A handle is checked on every call, and never used for another machine. */
typedef struct placegem placegem;

/* ---- Results ------------------------------------------------------------ */

typedef int32_t placegem_result;
enum {
    PLACEGEM_OK = 0,
    PLACEGEM_NOTHING = 1,              /* no error: placegem_poll had nothing */
    PLACEGEM_ERR_FAILED = -1,          /* a cause without a code of its own */
    PLACEGEM_ERR_ARGUMENT = -2,        /* a null pointer, no handle, a wrong size or constant */
    PLACEGEM_ERR_CLOSED = -3,          /* the machine has been closed */
    PLACEGEM_ERR_CONFIG = -4,          /* mistakes in the config or the model files, one a line */
    PLACEGEM_ERR_NOT_IN_MODEL = -5,    /* an id or name that the model does not declare */
    PLACEGEM_ERR_BAD_VALUE = -6,       /* a value of the wrong type, range or length */
    PLACEGEM_ERR_WRONG_STATE = -7,     /* the present state does not allow it */
    PLACEGEM_ERR_REPORT_LOST = -8,     /* done, but the queue or the spool was full */
    PLACEGEM_ERR_TIMEOUT = -9,
    PLACEGEM_ERR_STORAGE = -10,        /* placegem_sync or placegem_close could not store a report */
    PLACEGEM_ERR_NO_HOST = -11,        /* not communicating, off-line, or spooling */
    PLACEGEM_ERR_HOST_REFUSED = -12,
    PLACEGEM_ERR_NO_PCB = -13,         /* it needs a PCB to have begun */
    PLACEGEM_ERR_PCB_IN_PLACE = -14,   /* it needs the PCB to have ended */
    PLACEGEM_ERR_NO_PLACEMENT = -15,   /* the model has no placement data */
    PLACEGEM_ERR_NO_PROGRAM = -16,     /* the library has no program of that name */
    PLACEGEM_ERR_NOT_NOW = -17,        /* worth another try later */
    PLACEGEM_ERR_TOO_SMALL = -18,      /* your buffer is */
    PLACEGEM_ERR_INTERNAL = -19        /* a bug in the library: please report the message */
};

/* The cause of this thread's last failure, or "". Valid until the thread fails again or ends. */
const char *placegem_error(void);

/* The library's release. Valid for good. */
const char *placegem_version(void);

/* Gives back what a `const T **` received. NULL is fine; a pointer that is not on loan is an error. */
placegem_result placegem_free(const void *loan);

/* Lists that the library gives. */
typedef struct placegem_ids { const uint32_t *ids; size_t count; } placegem_ids;
typedef struct placegem_texts { const char *const *texts; size_t count; } placegem_texts;

/* ---- Values ------------------------------------------------------------- */

typedef int32_t placegem_format;
enum {
    PLACEGEM_NONE = 0,     /* no value: a message without a body, a bound that is not declared */
    PLACEGEM_LIST = 1,     /* as.list, with length elements */
    PLACEGEM_BINARY = 2,   /* as.bytes, with length bytes */
    PLACEGEM_BOOL = 3,     /* as.u, 0 or 1 */
    PLACEGEM_TEXT = 4,     /* as.text, with length bytes. One that you get also ends with a NUL */
    PLACEGEM_SML = 5,      /* as PLACEGEM_TEXT, holding any other item in SML, such as "<U2 1 2 3>" */
    PLACEGEM_I1 = 11, PLACEGEM_I2 = 12, PLACEGEM_I4 = 14, PLACEGEM_I8 = 18,   /* as.i */
    PLACEGEM_U1 = 21, PLACEGEM_U2 = 22, PLACEGEM_U4 = 24, PLACEGEM_U8 = 28,   /* as.u */
    PLACEGEM_F4 = 34, PLACEGEM_F8 = 38                                        /* as.f */
};

/*
 * A value of a variable, a parameter, a list's element or a message's body.
 *
 * A number for a variable takes the variable's declared format if it fits: an
 * integer exactly, a float rounded to F4. Elsewhere it goes in the format given.
 */
typedef struct placegem_value {
    union {
        int64_t i;
        uint64_t u;
        double f;
        const char *text;
        const uint8_t *bytes;
        const struct placegem_value *list;
    } as;
    size_t length;
    const char *name;   /* of a parameter; or, if neither NULL nor empty, of the variable in place of id */
    uint32_t id;        /* of the variable */
    placegem_format format;
} placegem_value;

/* These make values without allocating. A value points to the text, bytes or elements that it was given. */
static inline placegem_value placegem_none(uint32_t id)
{ placegem_value v; memset(&v, 0, sizeof v); v.id = id; return v; }
static inline placegem_value placegem_int(uint32_t id, int64_t i)
{ placegem_value v = placegem_none(id); v.format = PLACEGEM_I8; v.as.i = i; return v; }
static inline placegem_value placegem_uint(uint32_t id, uint64_t u)
{ placegem_value v = placegem_none(id); v.format = PLACEGEM_U8; v.as.u = u; return v; }
static inline placegem_value placegem_float(uint32_t id, double f)
{ placegem_value v = placegem_none(id); v.format = PLACEGEM_F8; v.as.f = f; return v; }
static inline placegem_value placegem_bool(uint32_t id, int truth)
{ placegem_value v = placegem_none(id); v.format = PLACEGEM_BOOL; v.as.u = truth != 0; return v; }
static inline placegem_value placegem_text(uint32_t id, const char *text)
{ placegem_value v = placegem_none(id); v.format = PLACEGEM_TEXT; v.as.text = text; v.length = text ? strlen(text) : 0; return v; }
static inline placegem_value placegem_sml(uint32_t id, const char *sml)
{ placegem_value v = placegem_text(id, sml); v.format = PLACEGEM_SML; return v; }
static inline placegem_value placegem_binary(uint32_t id, const uint8_t *bytes, size_t length)
{ placegem_value v = placegem_none(id); v.format = PLACEGEM_BINARY; v.as.bytes = bytes; v.length = length; return v; }
static inline placegem_value placegem_list(uint32_t id, const placegem_value *elements, size_t count)
{ placegem_value v = placegem_none(id); v.format = PLACEGEM_LIST; v.as.list = elements; v.length = count; return v; }
/* The value in a narrower format of its own family: placegem_as(PLACEGEM_U2, placegem_uint(0, 7)). */
static inline placegem_value placegem_as(placegem_format format, placegem_value v)
{ v.format = format; return v; }
/* The value for the variable of that name: placegem_named("MDLN", placegem_text(0, "P100")). */
static inline placegem_value placegem_named(const char *name, placegem_value v)
{ v.name = name; return v; }

/* ---- States ------------------------------------------------------------- */

enum { PLACEGEM_LINK_NOT_CONNECTED = 0, PLACEGEM_LINK_NOT_SELECTED = 1, PLACEGEM_LINK_SELECTED = 2 };
enum { PLACEGEM_COMMUNICATION_DISABLED = 0, PLACEGEM_NOT_COMMUNICATING = 1, PLACEGEM_COMMUNICATING = 2 };
enum {
    PLACEGEM_EQUIPMENT_OFFLINE = 1, PLACEGEM_ATTEMPT_ONLINE = 2, PLACEGEM_HOST_OFFLINE = 3,
    PLACEGEM_ONLINE_LOCAL = 4, PLACEGEM_ONLINE_REMOTE = 5
};
enum { PLACEGEM_INITIALIZING = 0, PLACEGEM_SINGLE_FUNCTION = 1, PLACEGEM_PROCESSING = 2 };
enum { PLACEGEM_SPOOL_INACTIVE = 0, PLACEGEM_SPOOL_WAITING = 1, PLACEGEM_SPOOL_TRANSMITTING = 2, PLACEGEM_SPOOL_PURGING = 3 };

typedef struct placegem_states { int32_t communication, control, process, spool; } placegem_states;

/* ---- What the host asks of the controller -------------------------------- */

/* The kinds of request. Commands always come; each other kind only if config.wants has its bit. */
enum {
    PLACEGEM_COMMAND = 0x01,         /* name, parameters. Only accept or refuse: the work comes afterwards */
    PLACEGEM_SET_CLOCK = 0x02,       /* time_ms. Without this bit the library keeps the host's time as an offset */
    PLACEGEM_CHECK_PROGRAM = 0x04,   /* name, and a binary value: judge it before it is stored or selected */
    PLACEGEM_MESSAGE = 0x08,         /* stream, function, value: a message that the model declares */
    PLACEGEM_DISPLAY = 0x10,         /* lines to show in place of those before; none clear the screen. No answer */
    PLACEGEM_CHANGE = 0x20           /* change, and what it names below. No answer */
};

enum {
    PLACEGEM_COMMUNICATION_CHANGED = 1, PLACEGEM_CONTROL_CHANGED = 2, PLACEGEM_PROCESS_CHANGED = 3, PLACEGEM_SPOOL_CHANGED = 4,
    PLACEGEM_CONSTANT_CHANGED = 5,   /* id, value, by_host */
    PLACEGEM_ALARM_CHANGED = 6,      /* id, alarm_set */
    PLACEGEM_LIBRARY_CHANGED = 7,    /* name, program_change, by_host */
    PLACEGEM_PROGRAM_SELECTED = 8,   /* name, by_host */
    PLACEGEM_TEXT_CHANGED = 9, PLACEGEM_SETUP_CHANGED = 10, PLACEGEM_CLOCK_CHANGED = 11
};
enum { PLACEGEM_PROGRAM_CREATED = 1, PLACEGEM_PROGRAM_EDITED = 2, PLACEGEM_PROGRAM_DELETED = 3 };

typedef struct placegem_request {
    size_t size;
    const char *name;                   /* of a command, spelled as declared, or of a program */
    const placegem_value *parameters;   /* in the order of their names, each in its declared format */
    size_t parameter_count;
    uint64_t ticket;                    /* for the answer; 0 if none is wanted */
    int64_t time_ms;
    placegem_value value;
    placegem_texts lines;
    placegem_states states;             /* those right after a change */
    uint32_t kind;
    int32_t change, program_change;
    uint32_t id;
    uint8_t stream, function, by_host, alarm_set;
    uint32_t missed;                    /* displays and changes dropped before this one: 4,096 wait at most */
} placegem_request;

/*
 * Takes the next request, for a controller without config.on_request. With a
 * timeout of 0 it does not wait. Without a request it returns PLACEGEM_NOTHING.
 * A signal's handler runs but does not end the wait; placegem_close does.
 */
placegem_result placegem_poll(placegem *gem, int32_t timeout_ms, const placegem_request **request);

/* A command's parameter, or NULL. It is part of the request. */
static inline const placegem_value *placegem_parameter(const placegem_request *request, const char *name)
{
    size_t i;
    for (i = 0; request && name && i < request->parameter_count; i++)
        if (strcmp(request->parameters[i].name, name) == 0) return &request->parameters[i];
    return NULL;
}

typedef int32_t placegem_verdict;
enum {
    PLACEGEM_ACCEPT = 1,
    PLACEGEM_REFUSE_NOT_NOW = 2,
    PLACEGEM_REFUSE_ALREADY_DONE = 3,
    PLACEGEM_REFUSE_WRONG_STATE = 4,
    PLACEGEM_REFUSE_UNKNOWN = 5,
    PLACEGEM_REFUSE_INVALID = 6   /* a bad program or message; for a command, detail must name the parameter */
};

/*
 * Answers a request that has a ticket: once, from any thread, within
 * config.answer_timeout_ms. detail may be NULL; it goes into the log.
 *
 * Carry a command out only if this returns PLACEGEM_OK. PLACEGEM_ERR_TIMEOUT
 * means that the ticket is spent: unanswered, the host was told "not now".
 */
placegem_result placegem_answer(placegem *gem, uint64_t ticket, placegem_verdict verdict, const char *detail);

/* Accepts a PLACEGEM_MESSAGE with the body of its reply, or NULL for none. */
placegem_result placegem_reply(placegem *gem, uint64_t ticket, const placegem_value *body);

/* ---- Opening and closing ------------------------------------------------- */

enum { PLACEGEM_PROFILE_SIPLACE_505 = 0, PLACEGEM_PROFILE_SIPLACE_V7 = 1, PLACEGEM_PROFILE_NONE = 2 };
enum { PLACEGEM_DIALECT_SIPLACE = 0, PLACEGEM_DIALECT_SEMI = 1 };
enum { PLACEGEM_LOG_DEBUG = -4, PLACEGEM_LOG_INFO = 0, PLACEGEM_LOG_WARN = 4, PLACEGEM_LOG_ERROR = 8, PLACEGEM_LOG_OFF = 12 };
enum {
    PLACEGEM_MASK_DEVICE_ID = 0x01,       /* ignore the top bit of the host's device id */
    PLACEGEM_PREDEFINED_REPORTS = 0x02,   /* give a new machine the model's reports and links */
    PLACEGEM_INQUIRE = 0x04,              /* send S6F5 or S7F1 ahead of a long report or program */
    PLACEGEM_BINARY_PROGRAMS = 0x08,      /* send every program as a binary item */
    PLACEGEM_LOG_MESSAGES = 0x10,         /* log every message as SML */
    PLACEGEM_TRANSLITERATE = 0x20         /* respell a model's text that ASCII cannot carry, instead of refusing it */
};

/*
 * Each callback has a thread of the library to itself, and is called in order,
 * one call at a time, maybe before placegem_open has returned and never after
 * placegem_close has. It may call any function but placegem_close. It must
 * return: no exception, no longjmp. Its arguments are valid until it does.
 */
typedef void (*placegem_request_fn)(void *user, placegem *gem, const placegem_request *request);
typedef void (*placegem_log_fn)(void *user, int32_t level, const char *line);

/* Only dir is required. */
typedef struct placegem_config {
    size_t size;
    const char *dir;                  /* for state.db, alarms.enabled and programs/; made if need be */
    const char *listen;               /* "host:port"; 127.0.0.1:5000. ":5000" is all interfaces */
    const char *connect;              /* in place of listen, the host to dial */
    const char *allow;                /* the hosts that may connect, "192.0.2.7, 198.51.100.0/24"; all */
    const char *const *model_files;   /* TOML or CSV, added to the profile */
    size_t model_file_count;
    const char *model_encoding;       /* of those that are neither UTF-8 nor UTF-16, such as "windows-1252" */
    const placegem_value *defaults;   /* in place of declared defaults, such as those of MDLN and SOFTREV */
    size_t default_count;
    const char *ois_rules;            /* a file of OIS rules; the built-in ones */

    void *user;                       /* passed to the callbacks */
    placegem_request_fn on_request;   /* NULL: take requests with placegem_poll */
    placegem_log_fn on_log;           /* NULL: standard error. A slow one loses lines, and holds up nothing */
    int32_t log_level;
    uint32_t wants;                   /* the kinds of request besides commands */
    uint32_t answer_timeout_ms;       /* 5 s, or half of T3 if that is less */

    int32_t profile, dialect;
    uint32_t flags;
    uint32_t device_id;
    uint32_t window;                  /* alarm and event transactions open at once; 1 */
    uint32_t t3_ms, t5_ms, t6_ms, t7_ms, t8_ms;   /* 45 s, 10 s, 5 s, 10 s, 5 s */
    int32_t linktest_ms;              /* 10 s of silence; negative is off */
    uint32_t write_timeout_ms;        /* 15 s */
    uint32_t program_rescan_ms;       /* 10 s */
    uint32_t program_settle_ms;       /* 1 s */
    uint32_t ois_areas;               /* 2 */
    uint32_t ois_retention_days;      /* 40 */

    uint32_t max_message_bytes;       /* 16 MiB */
    uint32_t max_request_items;       /* 262,144 */
    uint32_t max_queue_messages;      /* 65,536 */
    uint32_t max_queue_bytes;         /* 32 MiB */
    uint32_t max_spool_messages;      /* 1,000,000 */
    uint32_t max_reports;             /* 10,000 */
    uint32_t max_report_variables;    /* 262,144 */
    uint32_t max_links;               /* 262,144 */
    uint32_t max_traces;              /* 256 */
    uint32_t max_trace_values;        /* 262,144 */
    uint32_t max_programs;            /* 10,000 */
    uint64_t max_spool_bytes;         /* 512 MiB */
    uint64_t max_program_bytes;       /* 16 MiB */
    uint64_t max_library_bytes;       /* 1 GiB */
} placegem_config;

/* Starts a machine. A process may run several, each with its own directory and port. Waits. */
placegem_result placegem_open(const placegem_config *config, placegem **gem);

/*
 * Gives a connected host a second to take what is queued, stores what is to be
 * spooled, frees the port and the directory, and waits for running callbacks.
 * The handle is then closed, even after PLACEGEM_ERR_STORAGE. Waits.
 */
placegem_result placegem_close(placegem *gem);

/* ---- Reporting ----------------------------------------------------------- */

enum {
    PLACEGEM_TRIGGER_READY = 1,         /* the machine is set up and can produce */
    PLACEGEM_TRIGGER_NEW_DATA = 2,      /* it must be set up anew; takes effect after the PCBs being placed */
    PLACEGEM_TRIGGER_FATAL_ERROR = 3,   /* it stops at once */
    PLACEGEM_TRIGGER_STOP = 4,          /* it stops after the PCBs being placed */
    PLACEGEM_TRIGGER_START = 5          /* it goes on as before the stop */
};
placegem_result placegem_trigger(placegem *gem, int32_t trigger);

/* The values of one call are set together with its event or alarm, or none is. values may be NULL if count is 0. */
placegem_result placegem_set(placegem *gem, const placegem_value *values, size_t count);
placegem_result placegem_event(placegem *gem, uint32_t event, const placegem_value *values, size_t count);
/* An alarm does not move the process state: if it halts the machine, raise PLACEGEM_TRIGGER_FATAL_ERROR after it. */
placegem_result placegem_set_alarm(placegem *gem, uint32_t alarm, const placegem_value *values, size_t count);
placegem_result placegem_clear_alarm(placegem *gem, uint32_t alarm, const placegem_value *values, size_t count);

/* An event of utilisation that no trigger, PCB step or alarm implies. Area and conveyor 0 are all. docs/ois.md has the other codes. */
enum {
    PLACEGEM_OIS_AIR = 4, PLACEGEM_OIS_FIDUCIAL_ERROR = 15, PLACEGEM_OIS_BARCODE_ERROR = 19, PLACEGEM_OIS_ERROR_END = 20,
    PLACEGEM_OIS_WAIT_PCB_IN = 21, PLACEGEM_OIS_WAIT_PCB_INSIDE = 22, PLACEGEM_OIS_WAIT_DATA = 23, PLACEGEM_OIS_WAIT_PCB_OUT = 24
};
placegem_result placegem_ois(placegem *gem, uint32_t code, uint32_t area, uint32_t conveyor);

/* Returns once all that was raised before, and that the host wants spooled, is delivered or on disk. */
placegem_result placegem_sync(placegem *gem, int32_t timeout_ms);

/* Queues a message that the model declares. It travels as an event does. body may be NULL. */
placegem_result placegem_send(placegem *gem, uint32_t stream, uint32_t function, int32_t wants_reply, const placegem_value *body);
/* Sends such a message at once, and gives the body of the reply. It is never spooled. */
placegem_result placegem_ask(placegem *gem, uint32_t stream, uint32_t function, const placegem_value *body,
                             int32_t timeout_ms, const placegem_value **reply);

/* ---- PCBs, heads and feeders ---------------------------------------------- */
/* Lengths are in micrometres, angles in 1/100 degree, vacuums in mbar. docs/placement.md says what the host gets. */

typedef struct placegem_pcb {
    size_t size;
    const char *barcode;
    const char *program;                  /* the selected one */
    const char *job, *cluster, *setup;    /* for the traceability data */
    uint16_t planned[4];                  /* components that heads 1 to 4 are to place */
    uint32_t area, conveyor;              /* 1 or 2; 0 stands for 1 */
    uint32_t continues;                   /* not 0, in area 1: area 2 places it too, and sends the traceability data of both */
    uint32_t reserved;
} placegem_pcb;

placegem_result placegem_begin_pcb(placegem *gem, const placegem_pcb *pcb);
placegem_result placegem_end_pcb(placegem *gem, uint32_t area, uint32_t conveyor);
/* Ends a PCB that will not be finished. The traceability data of what was placed is still sent. */
placegem_result placegem_abort_pcb(placegem *gem, uint32_t area, uint32_t conveyor);
/* Switches the TraceData event. It starts out on. */
placegem_result placegem_set_traceability(placegem *gem, int32_t on);

enum { PLACEGEM_TWIN_HEAD = 4, PLACEGEM_REVOLVER_12 = 5, PLACEGEM_REVOLVER_6 = 6, PLACEGEM_IC_HEAD = 7 };
typedef struct placegem_head { int16_t type; uint8_t head, area; } placegem_head;

/* Says which heads are fitted. Without it, heads 1 and 4 are in area 1, and heads 2 and 3 in area 2. */
placegem_result placegem_configure_heads(placegem *gem, const placegem_head *heads, size_t count, size_t head_size);

/* The level of a tape feeder. Level 0 is the manual tray, and 1 to 40 are the trays of a matrix tray changer. */
#define PLACEGEM_NO_LEVEL (-1)

/* A place to pick from. location is 1 to 4. The track of a tray is its tower, 1 or 2. */
typedef struct placegem_feeder { int16_t location, track, division, level; } placegem_feeder;

/* A segment whose fields are all 0 was idle. */
enum { PLACEGEM_PICKED = 1, PLACEGEM_MISSED = 2, PLACEGEM_REUSED = 3 /* still on the nozzle */ };
typedef struct placegem_pickup {
    const char *component;
    placegem_feeder feeder;
    int32_t pick_vacuum, vacuum;
    uint16_t feeder_type;
    uint16_t result;
    uint32_t reserved;
} placegem_pickup;

enum { PLACEGEM_PLACED = 1, PLACEGEM_DISCARDED = 2, PLACEGEM_POSTPONED = 3 /* kept on the nozzle */ };
enum { PLACEGEM_VISION_FAULT = 2, PLACEGEM_VACUUM_FAULT = 3, PLACEGEM_NOZZLE_EMPTY = 4, PLACEGEM_NOZZLE_OCCUPIED = 5 };
enum {
    PLACEGEM_HAS_CENTERING = 0x01,   /* x_deviation, y_deviation, angle_deviation */
    PLACEGEM_HAS_SIZE = 0x02,        /* length, width */
    PLACEGEM_HAS_LEAD_COUNT = 0x04, PLACEGEM_HAS_ORTHOGONAL_DEVIATION = 0x08,
    PLACEGEM_HAS_LEAD_DEVIATION = 0x10, PLACEGEM_HAS_BALL_DEVIATION = 0x20
};
typedef struct placegem_placement {
    const char *designator, *component;
    const char *circuit;        /* the single circuit of a panel, for the traceability lists */
    const int32_t *pitches;     /* the mean lead spacing of each group of leads, if measured */
    size_t pitch_count;
    uint32_t x, y;
    double angle;
    int32_t place_vacuum, vacuum;
    uint16_t package_form;
    uint16_t fault;             /* why it was discarded */
    uint16_t lead_count;
    uint8_t result, force;
    uint32_t measured;          /* the PLACEGEM_HAS_ bits of what the camera measured */
    uint32_t quality;           /* 0 to 100 */
    uint32_t length, width;
    int32_t x_deviation, y_deviation;
    double angle_deviation, orthogonal_deviation, max_lead_deviation, max_ball_deviation;
} placegem_placement;

/* One trip of a head, 1 to 4. The segments start at segment 1. conveyor may be 0 while the head's area has one PCB. */
typedef struct placegem_pick_cycle {
    size_t size;
    const placegem_pickup *segments;
    size_t segment_count, segment_size;
    uint32_t head, conveyor;
} placegem_pick_cycle;
typedef struct placegem_place_cycle {
    size_t size;
    const placegem_placement *segments;
    size_t segment_count, segment_size;
    uint32_t head, conveyor;
} placegem_place_cycle;

/* These raise the cycle's event and one for each error, and keep the counts and the traceability lists. */
placegem_result placegem_pick(placegem *gem, const placegem_pick_cycle *cycle);
placegem_result placegem_place(placegem *gem, const placegem_place_cycle *cycle);

typedef struct placegem_fiducial {
    size_t size;
    uint32_t x, y;
    int32_t x_deviation, y_deviation;
    uint32_t head;
    uint16_t number;
    int16_t quality;   /* 1 to 100 */
} placegem_fiducial;
placegem_result placegem_fiducial_measured(placegem *gem, const placegem_fiducial *fiducial);

/* What a reference run found for one segment. */
typedef struct placegem_nozzle {
    uint32_t type;
    int32_t length;   /* relative to the head's height */
    int32_t vacuum_open, vacuum_closed, cubic_threshold, round_threshold, dirty_tolerance, leaky_tolerance;
} placegem_nozzle;
typedef struct placegem_reference_run {
    size_t size;
    const placegem_nozzle *segments;
    size_t segment_count, segment_size;
    uint32_t head;
    int32_t height;
} placegem_reference_run;
placegem_result placegem_head_referenced(placegem *gem, const placegem_reference_run *run);

typedef struct placegem_tape {
    size_t size;
    const char *component;
    const char *barcodes[6];
    const char *table;   /* for a splice, the barcode of the feeder table */
    placegem_feeder feeder;
    uint32_t container_size;
    uint16_t feeder_type;
    uint8_t typed;       /* not 0: the operator typed the barcodes */
    uint8_t spliced;     /* not 0: the feeder ran on into this tape */
} placegem_tape;

/* Says which tape a feeder delivers from now on. Tapes are not stored: report each at start-up. */
placegem_result placegem_load_tape(placegem *gem, const placegem_tape *tape);
placegem_result placegem_unload_tape(placegem *gem, const placegem_feeder *feeder);
/* segment is the one that found the feeder empty, or 0. */
placegem_result placegem_track_empty(placegem *gem, const placegem_feeder *feeder, uint32_t segment);
/* Track -1 is all of the location, and location 0 all locations. */
placegem_result placegem_track_full(placegem *gem, uint32_t location, int32_t track);

typedef struct placegem_tray {
    size_t size;
    int16_t location, tower, carrier, level, division;
    int16_t reserved;
    int32_t fill_level;
} placegem_tray;
/* Raises an event of a matrix tray changer, with MTCINFO. */
placegem_result placegem_tray_event(placegem *gem, uint32_t event, const placegem_tray *tray);

/* ---- The operator's side --------------------------------------------------- */

enum {
    PLACEGEM_SWITCH_ENABLE = 1, PLACEGEM_SWITCH_DISABLE = 2, PLACEGEM_SWITCH_ONLINE = 3,
    PLACEGEM_SWITCH_OFFLINE = 4, PLACEGEM_SWITCH_LOCAL = 5, PLACEGEM_SWITCH_REMOTE = 6
};
/* Going on-line takes the host's answer, so its result shows in the status, or as a change. */
placegem_result placegem_operate(placegem *gem, int32_t position);
/* Tells the host, in Remote, that the operator gave a command that it could have given, such as "STOP". */
placegem_result placegem_operator_command(placegem *gem, const char *name);
/* Queues up to 160 printable characters for the host. */
placegem_result placegem_send_text(placegem *gem, const char *text);
/* Tells the host that the operator has read its text. */
placegem_result placegem_acknowledge_text(placegem *gem);
/* Changes constants, all or none, and returns once they are stored. */
placegem_result placegem_set_constants(placegem *gem, const placegem_value *values, size_t count, int32_t timeout_ms);

/* The names in the program library, in ascending order. Waits. */
placegem_result placegem_programs(placegem *gem, const placegem_texts **names);
/* Gives a program's body as a binary value, with the name that it is stored under. */
placegem_result placegem_read_program(placegem *gem, const char *name, int32_t timeout_ms, const placegem_value **body);
/* Sends a program to the host. */
placegem_result placegem_upload_program(placegem *gem, const char *name, int32_t timeout_ms);

/*
 * The next three cause a PLACEGEM_CHECK_PROGRAM or PLACEGEM_SET_CLOCK, if
 * config.wants has it. Then call them on another thread than the one that answers.
 */
/* The operator's choice of a program. Returns once it is stored. */
placegem_result placegem_select_program(placegem *gem, const char *name, int32_t timeout_ms);
/* Asks the host for a program and stores it. It needs Remote. */
placegem_result placegem_fetch_program(placegem *gem, const char *name, int32_t timeout_ms);
/* Asks the host for the time, and sets the machine's clock to it. */
placegem_result placegem_request_time(placegem *gem, int32_t timeout_ms);

/* ---- Looking at the machine ------------------------------------------------ */

/* The present value of a variable or constant. */
placegem_result placegem_get(placegem *gem, uint32_t variable, const placegem_value **value);
/* The same into your own memory. A Boolean is the integer 0 or 1; an integer is a float too. */
placegem_result placegem_get_int(placegem *gem, uint32_t variable, int64_t *value);
placegem_result placegem_get_float(placegem *gem, uint32_t variable, double *value);
placegem_result placegem_get_text(placegem *gem, uint32_t variable, char *buffer, size_t capacity);

/* The machine's time, as the host has set it. */
placegem_result placegem_now(placegem *gem, int64_t *time_ms);

typedef struct placegem_status {
    size_t size;
    placegem_states states;
    int32_t link;
    uint32_t port;           /* on which the machine listens, or 0 */
    uint32_t pcbs_in_hand;   /* for which a stop or new data may be waiting */
    uint8_t stop_waiting, new_data_waiting, spool_full;
    uint8_t safe_stopped;    /* safe spool mode has stopped the machine */
    uint32_t alarms_set, storage_faults;
    uint64_t queued, spooled, spool_bytes;
    int64_t link_since_ms, spool_since_ms, oldest_report_ms;   /* moments, or 0 */
    /* Counts since placegem_open. */
    uint64_t links, connections_refused;
    uint64_t received, refused;                         /* the host's primaries */
    uint64_t delivered, unanswered, declined;           /* reports */
    uint64_t discarded_offline, discarded_unselected;   /* reports that GEM's own rules drop */
    uint64_t overwritten, purged, lost, storage_errors;
} placegem_status;
/* Fills a status that PLACEGEM_INIT has prepared. */
placegem_result placegem_get_status(placegem *gem, placegem_status *status);

typedef struct placegem_details {
    size_t size;
    const char *program;      /* the selected one */
    const char *peer;         /* the host's address */
    const char *link_error;   /* why the last link ended, while there is no new one */
    placegem_ids alarms_set;
    placegem_texts text;      /* the host's, until it is acknowledged */
    placegem_texts storage_faults;
} placegem_details;
placegem_result placegem_get_details(placegem *gem, const placegem_details **details);

enum { PLACEGEM_KIND_LINK = 0, PLACEGEM_KIND_VARIABLE = 1, PLACEGEM_KIND_EVENT = 2, PLACEGEM_KIND_ALARM = 3 };

/* Each reason has a code such as "event-not-enabled", and a text in plain words with the remedy. */
typedef struct placegem_reasons { const char *const *codes; const char *const *texts; size_t count; } placegem_reasons;
/* Why does the host not get this event or alarm, or with PLACEGEM_KIND_LINK anything? No reason means that it does. */
placegem_result placegem_explain(placegem *gem, int32_t kind, uint32_t id, const placegem_reasons **reasons);

enum { PLACEGEM_STATUS_VARIABLE = 1, PLACEGEM_DATA_VARIABLE = 2, PLACEGEM_CONSTANT = 3 };
typedef struct placegem_declaration {
    size_t size;
    const char *name;
    const char *description;        /* of an alarm, its text */
    const char *units;
    placegem_ids variables;         /* that go with an event */
    placegem_value minimum, maximum, initial;
    placegem_value allowed;         /* a list of the only values that a constant may take, or empty */
    uint32_t id;
    int32_t variable_class;
    placegem_format format;
    uint32_t max_length;
    uint32_t severity, on_event, off_event;
    uint32_t extension;             /* 1 for an id that no manual gives */
} placegem_declaration;

/* The model: the id of a name in any letter case, all ids of a kind, and one declaration. */
placegem_result placegem_find(placegem *gem, int32_t kind, const char *name, uint32_t *id);
placegem_result placegem_declared(placegem *gem, int32_t kind, const placegem_ids **ids);
placegem_result placegem_describe(placegem *gem, int32_t kind, uint32_t id, const placegem_declaration **declaration);

typedef struct placegem_group { placegem_ids members; uint32_t id, reserved; } placegem_group;
typedef struct placegem_limit { placegem_value upper, lower; uint32_t variable, id; } placegem_limit;
typedef struct placegem_trace { int64_t period_ms; placegem_ids variables; uint32_t id, taken, total, group_size; } placegem_trace;
typedef struct placegem_setup {
    size_t size;
    const placegem_group *reports;   /* with their variables */
    size_t report_count;
    const placegem_group *links;     /* events with their reports */
    size_t link_count;
    const placegem_group *spooled;   /* streams with their functions; none is the whole stream */
    size_t spooled_count;
    const placegem_limit *limits;
    size_t limit_count;
    const placegem_trace *traces;
    size_t trace_count;
    placegem_ids enabled_events, disabled_alarms;
    placegem_texts set_aside;        /* what was stored but does not fit the present model */
} placegem_setup;
/* What the host has set up. Each list is in the order of its ids. */
placegem_result placegem_get_setup(placegem *gem, const placegem_setup **setup);

typedef struct placegem_progress {
    int64_t begun_ms;
    const char *barcode, *program;
    uint32_t area, conveyor, placed, left_to_place;
} placegem_progress;
typedef struct placegem_feeder_counts {
    const char *component;
    placegem_feeder feeder;
    uint16_t feeder_type, accesses, vacuum_errors, optical_errors;
} placegem_feeder_counts;
typedef struct placegem_snapshot {
    size_t size;
    const placegem_progress *pcbs;
    size_t pcb_count;
    const placegem_feeder_counts *feeders;
    size_t feeder_count;
    uint64_t finished[2];   /* PCBs that areas 1 and 2 have ended since placegem_open */
} placegem_snapshot;
/* What the machine is placing, for a display. */
placegem_result placegem_get_snapshot(placegem *gem, const placegem_snapshot **snapshot);

#ifdef __cplusplus
}
#endif

#endif
