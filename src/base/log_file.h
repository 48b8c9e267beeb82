/* Keeps a file of lines, to which several processes may append, from growing without bound. A full
 * FILE is renamed to FILE.1, which is renamed to FILE.2, and so on. A line that is appended with
 * one write() lands whole in one of them, so writers need no lock.
 *
 * Any thread may call these functions. */
#ifndef BASE_LOG_FILE_H
#define BASE_LOG_FILE_H

#include <stdbool.h>
#include <stdio.h>
#include <sys/types.h>

#define LOG_FILE_GENERATIONS 4 /* older files that are kept */

/* Opens the file to append to it and to read it, creating it if need be. Returns -1 with errno. */
int log_file_open(const char *path);

/* Whether `fd` is a plain file of at least `limit` bytes. */
bool log_file_is_full(int fd, off_t limit);

/* Makes `fd`, which was opened at `path`, the first older generation. Returns the descriptor to
 * append to from now on, and closes `fd` if that is another. It never waits. If the file cannot be
 * renamed, it returns `fd`, so that no line is lost. */
int log_file_rotate(int fd, const char *path);

/* Gives the path of an older generation, counted from 1. */
void log_file_older_path(const char *path, int generation, char *out, size_t size);

/* Appends whole lines with one write(). If a crash or a full disk has left the file's last line
 * unfinished, that line is ended first. Returns false with errno. */
bool log_file_append(int fd, const char *text, size_t size);

/* Opens a stream that appends to the file, and rotates it at `limit` bytes. The caller flushes it
 * after each line, and closes it with fclose(). Returns NULL with errno. */
FILE *log_file_stream(const char *path, off_t limit);

#endif
