#include "ui/term/terminal.h"

#include "base/memory.h"
#include "base/text.h"

#include <curses.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <term.h>
#include <termios.h>
#include <unistd.h>

#define ESCAPE_DELAY_MS 30
#define BRACKETED_PASTE_ON "\033[?2004h"
#define BRACKETED_PASTE_OFF "\033[?2004l"
#define MOUSE_OFF "\033[?1006;1000l"

static const int handled_signals[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGTERM, SIGWINCH, SIGTSTP,
                                      SIGCONT, SIGABRT, SIGBUS,  SIGFPE,  SIGILL,   SIGSEGV};

/* This is global because the signal handlers need it. It does not change while they are
 * installed. */
static struct {
    SCREEN *screen;
    bool ansi;
    int wake[2]; /* a pipe that passes signals on, because any thread may receive them */
    struct termios modes;
    char reset_sequence[256];
    struct sigaction old_handlers[COUNT_OF(handled_signals)];
} terminal;

static void send_now(int fd, const char *bytes, size_t size)
{
    /* Errors are ignored: nothing can be done if the terminal has gone or the signal pipe is
     * full. */
    ssize_t sent = write(fd, bytes, size);
    (void)sent;
}

static const char *capability(const char *name)
{
    const char *text = tigetstr(name);
    return text ? text : "";
}

bool terminal_check(struct error *error)
{
    if (!isatty(STDIN_FILENO) || !isatty(STDOUT_FILENO))
        return error_set(error, "the console needs a terminal: use `ssh -t`, or `vrftop check` or "
                                "`vrftop dump` in a script");
    const char *type = getenv("TERM");
    char name[64];
    text_clean(name, sizeof name, type ? type : "");
    int status;
    if (setupterm(NULL, STDOUT_FILENO, &status) != OK)
        return error_set(error, "unknown terminal type TERM=%s: try TERM=xterm or TERM=vt100",
                         name);
    bool addressable = capability("cup")[0];
    del_curterm(cur_term);
    return addressable ||
           error_set(error, "TERM=%s cannot move its cursor: try TERM=vt100, or `vrftop dump`",
                     name);
}

static void restore_handlers(void)
{
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++)
        sigaction(handled_signals[i], &terminal.old_handlers[i], NULL);
}

static void on_signal(int number)
{
    int saved = errno;
    if (number == SIGABRT || number == SIGBUS || number == SIGFPE || number == SIGILL ||
        number == SIGSEGV) {
        /* endwin() is not safe in a signal handler, so the bytes that it would send were prepared
         * in advance. */
        send_now(STDOUT_FILENO, terminal.reset_sequence, strlen(terminal.reset_sequence));
        tcsetattr(STDIN_FILENO, TCSANOW, &terminal.modes);
        restore_handlers();
        (void)raise(number);
    } else {
        char byte = (char)number;
        send_now(terminal.wake[1], &byte, 1);
    }
    errno = saved;
}

static void build_reset_sequence(bool mouse)
{
    static const char *const names[] = {"sgr0", "op", "cnorm", "rmkx", "rmcup"};
    text_format(terminal.reset_sequence, sizeof terminal.reset_sequence, "%s%s",
                terminal.ansi ? BRACKETED_PASTE_OFF : "", mouse ? MOUSE_OFF : "");
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *text = capability(names[i]);
        int before_padding = (int)strcspn(text, "$");
        text_append(terminal.reset_sequence, sizeof terminal.reset_sequence, "%.*s", before_padding,
                    text);
    }
}

static void set_bracketed_paste(const char *sequence)
{
    if (terminal.ansi)
        send_now(STDOUT_FILENO, sequence, strlen(sequence));
}

static void fit_window(void)
{
    /* A serial console reports no size. curses then uses the size of the terminal's type. */
    struct winsize size;
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_row && size.ws_col)
        resize_term(size.ws_row, size.ws_col);
    clearok(curscr, TRUE);
}

bool terminal_open(bool mouse, struct error *error)
{
    if (tcgetattr(STDIN_FILENO, &terminal.modes) != 0 || pipe(terminal.wake) != 0)
        return error_set(error, "cannot use the terminal: %s", strerror(errno));
    for (size_t i = 0; i < COUNT_OF(terminal.wake); i++)
        fcntl(terminal.wake[i], F_SETFL, O_NONBLOCK);

    /* The handlers are installed before curses starts, or curses would install its own. */
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++)
        sigaction(handled_signals[i], &action, &terminal.old_handlers[i]);

    terminal.screen = newterm(NULL, stdout, stdin);
    if (!terminal.screen) {
        terminal_close();
        return error_set(error, "cannot set up the terminal: try TERM=xterm or TERM=vt100");
    }
    /* Until endwin() has been called once, ncurses 6 flushes its output at every cursor move, and
     * one screen is sent over the network in dozens of packets. */
    endwin();
    doupdate();
    terminal.ansi = strncmp(capability("cup"), "\033[", 2) == 0;
    build_reset_sequence(mouse);
    cbreak();
    noecho();
    nonl();
    keypad(stdscr, TRUE);
    set_escdelay(ESCAPE_DELAY_MS);
    typeahead(-1);
    curs_set(0);
    if (has_colors()) {
        start_color();
        use_default_colors();
    }
    if (mouse) {
        mousemask(BUTTON1_PRESSED | BUTTON4_PRESSED | BUTTON5_PRESSED, NULL);
        mouseinterval(0);
    }
    set_bracketed_paste(BRACKETED_PASTE_ON);
    fit_window();
    return true;
}

void terminal_show(void)
{
    /* Some terminals cannot hide the cursor, so it is parked in the bottom right corner. */
    move(LINES - 1, COLS - 1);
    refresh();
}

static void leave_curses(void)
{
    set_bracketed_paste(BRACKETED_PASTE_OFF);
    flushinp(); /* The rest of a paste must not reach the shell. */
    endwin();
}

void terminal_close(void)
{
    if (terminal.screen) {
        leave_curses();
        delscreen(terminal.screen);
    }
    restore_handlers();
    close(terminal.wake[0]);
    close(terminal.wake[1]);
}

static void suspend(void)
{
    leave_curses();
    /* Unlike SIGSTOP, SIGTSTP does nothing if there is no shell that could resume the program. */
    struct sigaction stop = {.sa_handler = SIG_DFL};
    struct sigaction ours;
    sigaction(SIGTSTP, &stop, &ours);
    (void)raise(SIGTSTP);
    sigaction(SIGTSTP, &ours, NULL);
    doupdate();
}

static unsigned handle_signals(void)
{
    unsigned woken = 0;
    char number;
    while (read(terminal.wake[0], &number, 1) == 1) {
        if (number != SIGWINCH && number != SIGTSTP && number != SIGCONT)
            return WOKEN_TO_END;
        if (number == SIGTSTP)
            suspend();
        if (number != SIGWINCH) {
            reset_prog_mode();
            set_bracketed_paste(BRACKETED_PASTE_ON);
        }
        fit_window();
        woken = WOKEN_TO_REPAINT;
    }
    return woken;
}

unsigned terminal_wait(int data_fd, int timeout_ms)
{
    struct pollfd watched[] = {
        {.fd = STDIN_FILENO, .events = POLLIN},
        {.fd = terminal.wake[0], .events = POLLIN},
        {.fd = data_fd, .events = POLLIN},
    };
    if (poll(watched, COUNT_OF(watched), timeout_ms) < 0 && errno != EINTR)
        return WOKEN_TO_END;
    if (watched[0].revents & (POLLHUP | POLLERR | POLLNVAL))
        return WOKEN_TO_END;
    return handle_signals() | (watched[2].revents ? WOKEN_BY_DATA : 0U);
}
