/* Fuzzes the saved dump reader. Every input must either be rejected with a message, or give a site
 * that can be reported in every format. */
#include "fuzz.h"
#include "report/report.h"
#include "saved/dump.h"
#include "site/snapshot.h"

static void report_all(const struct site *site)
{
    char *text = NULL;
    size_t size;
    struct report report = {.site = site, .out = open_memstream(&text, &size)};
    for (int check = 0; check < 2; check++) {
        report.check = check;
        report_text(&report);
        report_json(&report);
        report_csv(&report);
        report_prometheus(&report);
    }
    fclose(report.out);
    if (strchr(text, '\x1b'))
        abort();
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct catalog catalog; /* reused, because loading maps would take most of the time */
    struct error error = {""};
    struct site copy = {0};
    char *text = textfile_decode("fuzz", (const char *)data, size, NULL, &error);
    struct store *store =
        text ? dump_parse("fuzz", text, &(struct dump_options){.catalog = &catalog}, &error) : NULL;
    fuzz_check(store != NULL, &error);
    if (store) {
        site_copy(&copy, store_site(store));
        report_all(&copy);
    }
    site_free(&copy);
    store_free(store);
    free(text);
    return 0;
}
