/* Checks for the test programs. The first that fails ends the program. */
#include <placegem.h>
#include <stdio.h>
#include <stdlib.h>

static inline void check(int passed, const char *file, int line, const char *what, long got)
{
    if (passed) return;
    fprintf(stderr, "%s:%d: %s gave %ld; the last error is: %s\n", file, line, what, got, placegem_error());
    _Exit(1);
}

#define CHECK(condition) check(!!(condition), __FILE__, __LINE__, #condition, 0)
#define GIVES(code, call) do { placegem_result r_ = (call); check(r_ == (code), __FILE__, __LINE__, #call, r_); } while (0)
#define OK(call) GIVES(PLACEGEM_OK, call)
#define SAYS(text) CHECK(strstr(placegem_error(), text))
#define FAILS(code, call, text) do { GIVES(PLACEGEM_ERR_##code, call); SAYS(text); } while (0)
#define SAME(a, b) CHECK(strcmp(a, b) == 0)
#define COUNT(array) (sizeof(array) / sizeof *(array))

static inline placegem_config quiet_config(const char *dir)
{
    placegem_config config;
    PLACEGEM_INIT(config);
    config.dir = dir;
    config.listen = "127.0.0.1:0";
    config.log_level = PLACEGEM_LOG_OFF;
    return config;
}

static inline placegem_status status_of(placegem *gem)
{
    placegem_status status;
    PLACEGEM_INIT(status);
    OK(placegem_get_status(gem, &status));
    return status;
}

/* Tells the test that a point is reached, and waits until it has played the host's part. */
static inline void host_turn(const char *point)
{
    puts(point);
    fflush(stdout);
    CHECK(getchar() == '\n');
}

static inline void announce(placegem *gem) { printf("listening on port %u\n", (unsigned)status_of(gem).port); }
