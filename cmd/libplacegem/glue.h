/* What the Go side needs besides the public header. */
#ifndef PLACEGEM_GLUE_H
#define PLACEGEM_GLUE_H

#include <stdlib.h>

#include "placegem.h"

/*
 * cgo cannot spell const. With these names it declares each exported function
 * as placegem.h does, and the compiler refuses any that differs.
 */
typedef const void const_void;
typedef const char const_char;
typedef const placegem_config const_config;
typedef const placegem_declaration const_declaration;
typedef const placegem_details const_details;
typedef const placegem_feeder const_feeder;
typedef const placegem_fiducial const_fiducial;
typedef const placegem_head const_head;
typedef const placegem_ids const_ids;
typedef const placegem_pcb const_pcb;
typedef const placegem_pick_cycle const_pick_cycle;
typedef const placegem_place_cycle const_place_cycle;
typedef const placegem_reasons const_reasons;
typedef const placegem_reference_run const_reference_run;
typedef const placegem_request const_request;
typedef const placegem_setup const_setup;
typedef const placegem_snapshot const_snapshot;
typedef const placegem_tape const_tape;
typedef const placegem_texts const_texts;
typedef const placegem_tray const_tray;
typedef const placegem_value const_value;

/* glue.c */
void glue_set_error(const char *text, size_t length);
const char *glue_error(void);
char *glue_keep(char *version);
uintptr_t glue_thread(void);
void glue_request(placegem_request_fn fn, uintptr_t user, uintptr_t gem, const placegem_request *request);
void glue_log(placegem_log_fn fn, uintptr_t user, int32_t level, const char *line);

/* signals.c */
#ifndef _WIN32
/* The stubs that cgo writes enter Go through crosscall2. This puts our own step ahead of it, in all of them. */
#define crosscall2 glue_enter_go
void *glue_new_wait(void);
void glue_wake(void *wait);
void glue_wait(void *wait);
void glue_adopt_signal_handlers(void);
#endif

#endif
