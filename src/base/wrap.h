/* Measures and breaks clean UTF-8 text in the cells of a terminal. Any thread may call these
 * functions. */
#ifndef BASE_WRAP_H
#define BASE_WRAP_H

int wrap_width(const char *text);

/* The width of the text's widest word. */
int wrap_word_width(const char *text);

/* A line of text, which is not terminated. */
struct wrapped_line {
    const char *text;
    int bytes, width;
};

/* Takes as many words as fit in `width` cells, or as much of one word, and advances *text to the
 * next line. It takes at least one character. */
struct wrapped_line wrap_take_line(const char **text, int width);

/* The same for a list whose items may have spaces: it breaks only after a comma, if it can. */
struct wrapped_line wrap_take_list_line(const char **text, int width);

#endif
