/* The source of runtime/ as text, which embed.py makes when the library is built. */
#ifndef SS_EXPORT_RUNTIME_TEXT_H
#define SS_EXPORT_RUNTIME_TEXT_H

typedef struct runtime_piece {
    const char *module; /* the name of its file, without the ending */
    const char *text;   /* a part of that file */
} runtime_piece;

/* In the order in which they compile. It ends with a piece of NULLs. */
extern const runtime_piece RUNTIME_PIECES[];

/* Likewise for fmi_calls.c.in. */
extern const runtime_piece FMI_PIECES[];

#endif
