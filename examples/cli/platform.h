/* All that the command does differently on Linux, macOS and Windows. No other file of the command
 * asks which system it is on. */
#ifndef CLI_PLATFORM_H
#define CLI_PLATFORM_H

#include <stdbool.h>
#include <stdio.h>

/* Makes the standard streams and every file binary, and a terminal show UTF-8. */
void platform_begin(void);

/* Whether there is a file or a folder with this path, and whether it is an ordinary file. */
bool path_exists(const char *path);
bool path_is_file(const char *path);

/* The part of a path after its last folder. */
const char *path_file_name(const char *path);

/* Opens a new temporary file to write and read, and gives its path. The caller removes it. NULL if
 * that fails. */
FILE *path_open_temporary(char *path, size_t size);

/* Text that grows in memory as it is printed to `stream`. */
typedef struct text_page {
    FILE *stream; /* what is written here becomes the text */
    char *text;   /* after page_finish(); a NUL follows it */
    size_t size;  /* likewise */
} text_page;

/* These two give false if there is not enough memory. */
bool page_open(text_page *out);
bool page_finish(text_page *written);

/* For any page that began as zeros. */
void page_free(text_page *written);

/* Whether standard error is a terminal that can redraw a line. */
bool platform_has_terminal(void);

/* Seconds on a clock that never jumps. */
double time_now(void);

/* Ends the program after so many seconds, with this line on standard error and this exit code,
 * unless alarm_cancel() comes first. */
void alarm_set(double seconds, const char *line, int code);
void alarm_cancel(void);

/* Until interrupt_release(), the first Ctrl-C is only noted. A second ends the program. */
void interrupt_catch(void);
bool interrupt_was_caught(void);
void interrupt_release(void);

/* The processors that this process may run on, or 0 if that is not known. */
size_t platform_processors(void);

#endif
