/* First comes the code for Windows, then that for the other systems, and last what they share. On
 * Windows, windows.manifest makes paths and arguments UTF-8. */
#define _GNU_SOURCE      /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#define _DARWIN_C_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#include "platform.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *volatile alarm_line;
static volatile sig_atomic_t alarm_code, interrupted;

/* It may run in a signal handler, so it uses no stream. */
static void ring_alarm(void) {
    long written = (long)write(STDERR_FILENO, alarm_line, (unsigned)strlen(alarm_line));
    (void)written;
    _exit(alarm_code);
}

static void note_interrupt(int signal_number) {
    (void)signal(signal_number, SIG_DFL);
    interrupted = 1;
}

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <fcntl.h>
#include <io.h>
#include <windows.h>

static const char FOLDER_MARKS[] = "/\\:";
static UINT earlier_code_page;
static HANDLE timer;

static void restore_console(void) {
    SetConsoleOutputCP(earlier_code_page);
}

void platform_begin(void) {
    _fmode = _O_BINARY;
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        (void)_setmode(descriptor, _O_BINARY);
    earlier_code_page = GetConsoleOutputCP();
    if (earlier_code_page != 0 && SetConsoleOutputCP(CP_UTF8))
        (void)atexit(restore_console);
}

static FILE *open_temporary(char *path, size_t size, const char *mode) {
    char folder[MAX_PATH + 1];
    bool named = size > MAX_PATH && GetTempPathA(sizeof folder, folder) != 0 &&
                 GetTempFileNameA(folder, "sps", 0, path) != 0;
    return named ? fopen(path, mode) : NULL;
}

FILE *path_open_temporary(char *path, size_t size) {
    return open_temporary(path, size, "w+b");
}

/* Windows has no stream in memory. The mode keeps this file in the cache, and deletes it when it
 * is closed. */
bool page_open(text_page *out) {
    char path[MAX_PATH + 1];
    *out = (text_page){.stream = open_temporary(path, sizeof path, "w+bTD")};
    return out->stream != NULL;
}

bool page_finish(text_page *written) {
    long size = ferror(written->stream) ? -1 : ftell(written->stream);
    written->text = size < 0 ? NULL : calloc((size_t)size + 1, 1);
    if (!written->text)
        return false;
    rewind(written->stream);
    written->size = fread(written->text, 1, (size_t)size, written->stream);
    return written->size == (size_t)size;
}

bool platform_has_terminal(void) {
    HANDLE console = GetStdHandle(STD_ERROR_HANDLE);
    DWORD mode = 0;
    return GetConsoleMode(console, &mode) &&
           SetConsoleMode(console, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
}

double time_now(void) {
    LARGE_INTEGER ticks;
    LARGE_INTEGER ticks_a_second;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&ticks_a_second);
    return (double)ticks.QuadPart / (double)ticks_a_second.QuadPart;
}

static void CALLBACK on_alarm(void *unused, BOOLEAN fired) {
    (void)unused;
    (void)fired;
    ring_alarm();
}

static void start_timer(double seconds) {
    CreateTimerQueueTimer(&timer, NULL, on_alarm, NULL, (DWORD)fmin(1e3 * seconds, 4e9), 0, 0);
}

void alarm_cancel(void) {
    if (timer)
        DeleteTimerQueueTimer(NULL, timer, INVALID_HANDLE_VALUE);
    timer = NULL;
}

size_t platform_processors(void) {
    DWORD_PTR allowed = 0;
    DWORD_PTR all = 0;
    GetProcessAffinityMask(GetCurrentProcess(), &allowed, &all);
    return (size_t)__builtin_popcountll(allowed);
}

#else
#include <sched.h>
#include <sys/time.h>
#include <time.h>

static const char FOLDER_MARKS[] = "/";

void platform_begin(void) {
}

FILE *path_open_temporary(char *path, size_t size) {
    const char *folder = getenv("TMPDIR");
    (void)snprintf(path, size, "%s/sparsched-XXXXXX", folder && *folder ? folder : "/tmp");
    int descriptor = mkstemp(path);
    return descriptor >= 0 ? fdopen(descriptor, "w+b") : NULL;
}

bool page_open(text_page *out) {
    *out = (text_page){0};
    out->stream = open_memstream(&out->text, &out->size);
    return out->stream != NULL;
}

bool page_finish(text_page *written) {
    bool is_whole = !ferror(written->stream);
    is_whole &= fclose(written->stream) == 0;
    written->stream = NULL;
    return is_whole;
}

bool platform_has_terminal(void) {
    return isatty(STDERR_FILENO);
}

double time_now(void) {
    struct timespec time = {0};
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void on_alarm(int signal_number) {
    (void)signal_number;
    ring_alarm();
}

static void start_timer(double seconds) {
    struct sigaction action = {.sa_handler = on_alarm};
    struct itimerval timer = {.it_value = {(time_t)seconds, (suseconds_t)(1e6 * fmod(seconds, 1))}};
    sigaction(SIGALRM, &action, NULL);
    setitimer(ITIMER_REAL, &timer, NULL);
}

void alarm_cancel(void) {
    if (alarm_line)
        setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
}

size_t platform_processors(void) {
#ifdef __linux__
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (size_t)CPU_COUNT(&allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (size_t)online : 0;
}
#endif

bool path_exists(const char *path) {
    return access(path, F_OK) == 0;
}

bool path_is_file(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

const char *path_file_name(const char *path) {
    const char *name = path;
    for (const char *at = path; *at; at++)
        if (strchr(FOLDER_MARKS, *at))
            name = at + 1;
    return name;
}

void page_free(text_page *written) {
    if (written->stream)
        (void)fclose(written->stream);
    free(written->text);
    *written = (text_page){0};
}

void alarm_set(double seconds, const char *line, int code) {
    alarm_line = line;
    alarm_code = code;
    start_timer(seconds);
}

void interrupt_catch(void) {
    interrupted = 0;
    (void)signal(SIGINT, note_interrupt);
}

bool interrupt_was_caught(void) {
    return interrupted;
}

void interrupt_release(void) {
    (void)signal(SIGINT, SIG_DFL);
}
