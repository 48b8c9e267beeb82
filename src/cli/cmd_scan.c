/* `vrftop scan TARGET`: finds the devices on a line, and prints how to open each one. */
#include "cli/commands.h"

#include "base/clock.h"
#include "base/text.h"
#include "cli/errors.h"
#include "cli/one_shot.h"
#include "cli/session.h"
#include "poll/scan.h"
#include "share/share.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/time.h>
#include <unistd.h>

#define PING_SERIAL_MS 100
#define PING_NETWORK_MS 250
#define PROGRESS_WIDTH 60
#define EXIT_NONE_FOUND 1

/* Whether the presence and kind of every unit of this type are known. A partial count is not
 * printed, because it would be taken for the total. */
static bool all_units_known(const struct device *device, const struct unit_type *type)
{
    for (const struct unit *unit = device->units; unit < device->units + device->unit_count;
         unit++) {
        if (unit->type == type &&
            (unit->present ? !unit->kind_known : unit->presence == TRUTH_UNKNOWN))
            return false;
    }
    return true;
}

static void print_counts(const struct device *device)
{
    char counts[200] = "";
    bool unread = false;
    const struct map *map = device->map;
    for (const struct unit_type *type = map->types; type < map->types + map->type_count; type++) {
        if (!all_units_known(device, type)) {
            unread = true;
            continue;
        }
        for (const struct kind *kind = type->kinds; kind < type->kinds + type->kind_count; kind++) {
            size_t count = 0;
            for (size_t u = 0; u < device->unit_count; u++)
                count += device->units[u].present && device->units[u].kind == kind;
            if (count && type->count)
                text_append(counts, sizeof counts, "%s%zu %s", counts[0] ? ", " : "", count,
                            count == 1 ? kind->noun : kind->nouns);
        }
    }
    if (unread)
        text_join(counts, sizeof counts, ", ", "some not read");
    printf("  units     %s\n", counts[0] ? counts : "none");
}

static void print_switches(const struct switches *switches, int address)
{
    fputs("  switches", stdout);
    for (const char *const *bank = switches->banks; *bank; bank++) {
        printf("  %s ", *bank);
        for (int i = 0; i < switches->size; i++, address /= 2)
            putchar('0' + address % 2);
    }
    if (switches->note[0])
        printf("  (%s)", switches->note);
    putchar('\n');
}

/* Prints a space and one word of a shell command, quoted if necessary. */
static void print_shell_word(const char *word)
{
    bool plain = !strpbrk(word, " \t\n!\"#$&'()*;<>?[\\]^`{|}~");
    fputs(plain ? " " : " '", stdout);
    for (; *word; word++) {
        if (*word == '\'')
            fputs("'\\'", stdout); /* with the next putchar(), this prints '\'' */
        putchar(*word);
    }
    fputs(plain ? "" : "'", stdout);
}

static void print_command(const struct options *options, const struct link_target *target,
                          const struct scan_result *result)
{
    struct serial serial = options->serial;
    fputs("  open it   vrftop", stdout);
    print_shell_word(target->text);
    if (target->transport != LINK_BACNET)
        printf(" -a %d", result->site.devices->address);
    if (serial.baud || options->baud_count)
        printf(" -b %d", result->baud);
    if (serial.parity)
        printf(" -P %s", serial_parity_name(serial.parity));
    if (serial.stop_bits)
        printf(" -s %d", serial.stop_bits);
    if (options->pause_ms > 0)
        printf(" --pause %g", options->pause_ms / 1e3);
    if (options->timeout_ms > site_file_default_link().timeout_ms)
        printf(" --timeout %g", options->timeout_ms / 1e3);
    if (options->shared_bus)
        fputs(" --shared-bus", stdout);
    if (options->map) {
        fputs(" --map", stdout);
        print_shell_word(options->map);
    }
    putchar('\n');
}

static void print_found_device(const struct options *options, const struct link_target *target,
                               const struct scan_result *result)
{
    const struct device *device = result->site.devices;
    const struct map *map = device->map;
    printf("Address %d", device->address);
    if (target->transport == LINK_SERIAL)
        printf(" at %d baud", result->baud);
    if (result->any_address)
        fputs(" (it answers at every address)", stdout);
    printf(": %s\n", map ? map->title : "not identified");
    if (map)
        printf("  map       %s%s\n", map->name,
               device->contradicted ? " (but the device does not answer as that map says)"
               : device->guess      ? " (the variant is a guess)"
                                    : "");
    if (device_lost(device))
        printf("  problem   %s\n", device->problem.text);
    else if (map)
        print_counts(device);
    if (map && map->switches.banks && !result->any_address)
        print_switches(&map->switches, device->address);
    print_command(options, target, result);
    fflush(stdout);
}

/* If `scan` is NULL, this erases the progress line. */
static void show_progress(const struct scan *scan, bool serial)
{
    char line[PROGRESS_WIDTH + 1] = "";
    if (!isatty(STDERR_FILENO))
        return;
    if (scan) {
        struct scan_progress progress = scan_progress(scan);
        char left[16];
        clock_format_age(progress.left_ms, left, sizeof left);
        text_format(line, sizeof line, "address %d", progress.address);
        if (serial)
            text_append(line, sizeof line, " at %d baud", progress.baud);
        text_append(line, sizeof line, ", %zu%%, %s left; Ctrl-C stops",
                    progress.done * 100 / progress.total, left);
    }
    fprintf(stderr, "\r%-*s\r", PROGRESS_WIDTH, line);
}

static const char *not_found_advice(enum link_transport transport, bool noise)
{
    if (transport == LINK_SERIAL)
        return noise ? "only noise came back: try --bauds all or another parity, and check the "
                       "termination"
                     : "check the wiring (try swapping A and B) and the power, or try --bauds all";
    return noise ? "only noise came back: check the kind of target (tcp:// or rtu-tcp://), and a "
                   "serial server's baud rate"
                 : "check the kind of target and the wiring behind it, or try a longer --timeout";
}

static int run_scan(const struct options *options, const struct scan_config *config)
{
    const struct link_target *target = &config->link.target;
    struct scan *scan = scan_new(config);
    struct scan_result result = {0};
    struct error error;
    bool found = false;
    enum scan_step step = SCAN_NOBODY;
    while (step == SCAN_NOBODY || step == SCAN_FOUND) {
        one_shot_expect(options->one_shot, found ? 0 : EXIT_NONE_FOUND, " before the scan ended");
        show_progress(scan, target->transport == LINK_SERIAL);
        step = scan_next(scan, &result, &error);
        if (step != SCAN_NOBODY)
            show_progress(NULL, false);
        if (step == SCAN_FOUND)
            print_found_device(options, target, &result);
        found |= step == SCAN_FOUND;
    }
    if (step == SCAN_STUCK)
        _exit(one_shot_finish(options->one_shot, found ? 0 : EXIT_NONE_FOUND));
    struct scan_progress progress = scan_progress(scan);
    site_free(&result.site);
    scan_free(scan);

    if (step == SCAN_FAILED)
        return cli_fail(EXIT_TROUBLE, &error);
    if (step == SCAN_CANCELLED)
        error_set(&error, "%s before address %d",
                  one_shot_is_due(options->one_shot) ? "the deadline passed" : "interrupted",
                  progress.address);
    else if (!found)
        error_set(&error, "no device found; %s",
                  not_found_advice(target->transport, progress.noise));
    else if (progress.noise)
        error_set(&error, "some replies were damaged: two devices may have the same address");
    else
        return 0;
    return cli_fail(found ? 0 : EXIT_NONE_FOUND, &error);
}

/* Returns a descriptor that Ctrl-C or the deadline makes readable, or -1. */
static int catch_interrupt(const struct options *options, struct error *error)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGALRM);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    if (options->deadline_ms >= 0) {
        int ms =
            one_shot_wait_ms(options->one_shot, options->deadline_ms) + 1; /* 0 sets no timer */
        setitimer(ITIMER_REAL, &(struct itimerval){.it_value = {ms / 1000, ms % 1000 * 1000L}},
                  NULL);
    }
    int fd = signalfd(-1, &signals, SFD_CLOEXEC);
    if (fd < 0)
        error_set(error, "cannot watch for Ctrl-C: %s", strerror(errno));
    return fd;
}

/* A network target takes a second connection, so its owner is only mentioned. */
static bool reserve_line(struct session *session, struct turn *turn, struct error *error)
{
    struct share_config config = {
        .role = SHARE_ONE_SHOT,
        .poll = session->config,
        .deadline_ms = clock_ms() + one_shot_wait_ms(session->options->one_shot, INT_MAX)};
    config.poll.line_count = 1;
    if (share_reserve(&config, turn, error))
        return true;
    if (config.poll.lines->link.target.transport == LINK_SERIAL)
        return false;
    error_wrap(error, "warning, in case the device takes only one connection");
    cli_print_error(error);
    return true;
}

static bool configure_scan(struct session *session, const struct options *options,
                           struct scan_config *config, struct error *error)
{
    if (!session_prepare(session, options, options->words[0], error))
        return false;
    if (session->file_target)
        return error_set(error, "%s is a file, not a serial port", session->file_target);
    *config = (struct scan_config){.link = session->config.lines->link,
                                   .catalog = &session->catalog,
                                   .map = session->map,
                                   .addresses = options->addresses,
                                   .address_count = options->address_count,
                                   .bauds = options->bauds,
                                   .baud_count = options->baud_count};
    bool serial = config->link.target.transport == LINK_SERIAL;
    if (config->baud_count && !serial)
        return error_set(error, "--bauds is for serial ports; a serial server has its own setting");
    if (!config->address_count) {
        int *all = arena_new(&session->arena, UINT8_MAX, sizeof *all);
        for (int address = 1; address <= UINT8_MAX; address++)
            all[config->address_count++] = address;
        config->addresses = all;
    }

    /* A short --timeout applies only to the first request to each address. A device that has
     * answered gets at least the default timeout. */
    int default_ms = site_file_default_link().timeout_ms;
    config->ping_ms = serial ? PING_SERIAL_MS : PING_NETWORK_MS;
    if (options->timeout_ms >= 0 || config->link.timeout_ms > default_ms ||
        config->link.target.transport == LINK_BACNET)
        config->ping_ms = config->link.timeout_ms;
    if (config->link.timeout_ms < default_ms)
        config->link.timeout_ms = default_ms;

    return config->map || catalog_load_outlines(&session->catalog, error);
}

int cmd_scan(const struct options *options)
{
    struct session session = {0};
    struct scan_config config = {0};
    struct turn turn = {0};
    struct error error;
    int status = EXIT_TROUBLE;
    bool ready =
        configure_scan(&session, options, &config, &error) && reserve_line(&session, &turn, &error);
    config.link.cancel_fd = ready ? catch_interrupt(options, &error) : -1;
    if (config.link.cancel_fd >= 0) {
        status = run_scan(options, &config);
        close(config.link.cancel_fd);
    } else {
        cli_print_error(&error);
    }
    turn_release(&turn);
    session_close(&session);
    return status;
}
