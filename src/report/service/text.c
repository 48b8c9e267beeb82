/* The service report as plain text. */
#include "report/service/write.h"

#include "base/number.h"
#include "base/wrap.h"
#include "report/service/document.h"
#include "report/service/scale.h"
#include "report/service/words.h"

#define WIDTH 80
#define INDENT 2
#define GAP 2
#define MARK_WIDTH 10
#define LABEL_WIDTH 14
#define MIN_FIRST_COLUMN 22
#define CHART_WIDTH 60

/* Writes the label after the indent, and the text from the column `start` on. */
static void put_labelled(FILE *out, int indent, const char *label, int start, const char *text)
{
    do {
        struct wrapped_line line = wrap_take_line(&text, WIDTH - start);
        if (line.bytes)
            fprintf(out, "%*s%-*s%.*s", indent, "", start - indent, label, line.bytes, line.text);
        fputc('\n', out);
        label = "";
    } while (*text);
}

static void put_wrapped(FILE *out, int indent, const char *text)
{
    put_labelled(out, indent, "", indent, text);
}

static void put_rule(FILE *out, char character, int width)
{
    for (int x = 0; x < width && x < WIDTH; x++)
        fputc(character, out);
    fputc('\n', out);
}

static void put_verdict(struct document *document)
{
    put_wrapped(document->out, 0, words_sentence(&document->arena, document->report->headline));
    if (document->report->verdict[0])
        put_wrapped(document->out, 0, document->report->verdict);
    fputc('\n', document->out);
}

static void put_heading(struct document *document, const char *text)
{
    fputc('\n', document->out);
    put_wrapped(document->out, 0, text);
    put_rule(document->out, '-', wrap_width(text));
}

static void put_subheading(struct document *document, const char *text)
{
    fputc('\n', document->out);
    put_wrapped(document->out, 0, text);
}

static void put_paragraph(struct document *document, const char *text)
{
    put_wrapped(document->out, INDENT, text);
}

static void put_lines(struct document *document, const struct text_list *lines)
{
    for (size_t i = 0; i < lines->count; i++)
        put_paragraph(document, lines->items[i]);
}

static void put_facts(struct document *document, const struct document_fact *facts, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (facts[i].text[0])
            put_labelled(document->out, INDENT, facts[i].label, INDENT + LABEL_WIDTH,
                         facts[i].text);
    }
}

static void put_item(struct document *document, const struct document_item *item)
{
    put_labelled(document->out, INDENT, item->mark, INDENT + MARK_WIDTH, item->title);
    for (size_t i = 0; i < item->details.count; i++)
        put_wrapped(document->out, INDENT + MARK_WIDTH + INDENT, item->details.items[i]);
}

static const char *describe_series(struct arena *arena, const struct service_series *series)
{
    struct range range = scale_extremes(series);
    if (series->is_switch)
        return words_format(arena, "%s, from off to on", series->label);
    if (range.max - range.min < 0.05)
        return words_format(arena, "%s, at %.1f %s", series->label, range.min, series->unit);
    return words_format(arena, "%s, from %.1f to %.1f %s", series->label, range.min, range.max,
                        series->unit);
}

/* A cell stays blank if any part of its time was not recorded. */
static void put_series(struct document *document, const struct service_chart *chart,
                       const struct service_series *series)
{
    static const char *const bars[] = {"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    const size_t highest = COUNT_OF(bars) - 1, per_cell = SERVICE_CHART_COLUMNS / CHART_WIDTH;
    struct range scale = scale_of(chart, series).range;
    put_wrapped(document->out, INDENT + LABEL_WIDTH, describe_series(&document->arena, series));
    int blanks = INDENT + LABEL_WIDTH;
    for (size_t x = 0; x < CHART_WIDTH; x++) {
        double mean = 0;
        for (size_t i = 0; i < per_cell; i++)
            mean += series->means[x * per_cell + i] / (double)per_cell;
        if (isnan(mean)) {
            blanks++;
            continue;
        }
        double share = number_min(number_max((mean - scale.min) / (scale.max - scale.min), 0), 1);
        fprintf(document->out, "%*s%s", blanks, "",
                bars[(size_t)number_round(share * (double)highest)]);
        blanks = 0;
    }
    fputc('\n', document->out);
}

static void put_time_axis(struct document *document, const struct service_chart *chart,
                          const struct finding *finding)
{
    fprintf(document->out, "%*s", INDENT + LABEL_WIDTH, "");
    for (int x = 0; x < CHART_WIDTH; x++) {
        bool within = false;
        for (size_t i = 0; i < finding->episode_count; i++)
            within |= scale_position(chart, finding->episodes[i].to) * CHART_WIDTH > x &&
                      scale_position(chart, finding->episodes[i].from) * CHART_WIDTH < x + 1;
        fputc(within ? '=' : '.', document->out);
    }
    fprintf(document->out, "\n%*s%-*s%-*s%*s\n", INDENT + LABEL_WIDTH, "", CHART_WIDTH / 3,
            words_time(&document->arena, chart->period.from), CHART_WIDTH / 3,
            "   (= is an episode)", CHART_WIDTH / 3,
            words_time(&document->arena, chart->period.to));
}

static void put_finding(struct document *document, const struct document_finding *finding)
{
    const struct service_finding *entry = finding->entry;
    put_subheading(document,
                   words_format(&document->arena, "%s [%s]", finding->title, finding->mark));
    put_facts(document, finding->facts, finding->fact_count);
    for (const struct service_chart *chart = entry->charts;
         chart < entry->charts + entry->chart_count; chart++) {
        put_labelled(document->out, INDENT, "Chart", INDENT + LABEL_WIDTH, chart->title);
        for (size_t i = 0; i < chart->series_count; i++)
            put_series(document, chart, &chart->series[i]);
        put_time_axis(document, chart, entry->finding);
    }
}

/* Narrows the columns that are wider than their least width, the widest first, until the table has
 * no excess. Returns the excess that is left. */
static int narrow_columns(int *widths, const int *least, size_t count, int excess)
{
    for (; excess > 0; excess--) {
        size_t widest = count;
        for (size_t c = 0; c < count; c++) {
            if (widths[c] > least[c] && (widest == count || widths[c] > widths[widest]))
                widest = c;
        }
        if (widest == count)
            break;
        widths[widest]--;
    }
    return excess;
}

static int larger(int a, int b)
{
    return a > b ? a : b;
}

/* The first column is narrowed first. Then the others break between words, and only then within
 * them. */
static void choose_widths(const struct document_table *table, int *widths)
{
    int whole[DOCUMENT_MAX_COLUMNS], words[DOCUMENT_MAX_COLUMNS], least[DOCUMENT_MAX_COLUMNS];
    int excess = INDENT - GAP - WIDTH;
    for (size_t c = 0; c < table->column_count; c++) {
        widths[c] = wrap_width(table->titles[c]);
        words[c] = wrap_word_width(table->titles[c]);
        for (size_t r = 0; r < table->row_count; r++) {
            widths[c] = larger(widths[c], wrap_width(table->rows[r].cells[c]));
            words[c] = larger(words[c], wrap_word_width(table->rows[r].cells[c]));
        }
        whole[c] = c ? widths[c] : MIN_FIRST_COLUMN;
        words[c] = c ? words[c] : MIN_FIRST_COLUMN * 2 / 3;
        least[c] = 2; /* the widest character */
        excess += widths[c] + GAP;
    }
    excess = narrow_columns(widths, whole, table->column_count, excess);
    excess = narrow_columns(widths, words, table->column_count, excess);
    narrow_columns(widths, least, table->column_count, excess);
}

/* A first cell that is too wide gets a line of its own, above the others. */
static void put_row(FILE *out, const struct document_table *table, const int *widths,
                    const char *const *cells)
{
    const char *rest[DOCUMENT_MAX_COLUMNS];
    for (size_t c = 0; c < table->column_count; c++)
        rest[c] = cells[c];
    if (wrap_width(cells[0]) > widths[0]) {
        put_wrapped(out, INDENT, cells[0]);
        rest[0] = "";
    }
    for (bool more = true; more;) {
        int blanks = INDENT;
        more = false;
        for (size_t c = 0; c < table->column_count; c++) {
            struct wrapped_line line = wrap_take_line(&rest[c], widths[c]);
            int before = table->is_number[c] ? widths[c] - line.width : 0;
            if (line.bytes)
                fprintf(out, "%*s%.*s", blanks + before, "", line.bytes, line.text);
            blanks = (line.bytes ? -before - line.width : blanks) + widths[c] + GAP;
            more |= *rest[c] != '\0';
        }
        fputc('\n', out);
    }
}

static void put_table(struct document *document, const struct document_table *table)
{
    int widths[DOCUMENT_MAX_COLUMNS] = {0};
    choose_widths(table, widths);
    put_row(document->out, table, widths, table->titles);
    for (const struct document_row *row = table->rows; row < table->rows + table->row_count;
         row++) {
        put_row(document->out, table, widths, row->cells);
        if (row->note)
            put_wrapped(document->out, 3 * INDENT, row->note);
    }
}

void service_write_text(FILE *out, const struct service_report *report)
{
    static const struct document_format format = {
        .verdict = put_verdict,
        .heading = put_heading,
        .subheading = put_subheading,
        .paragraph = put_paragraph,
        .lines = put_lines,
        .facts = put_facts,
        .item = put_item,
        .finding = put_finding,
        .table = put_table,
    };
    struct document document = {.out = out, .report = report, .format = &format};
    const char *title = words_title(&document.arena, report);
    put_wrapped(out, 0, title);
    put_rule(out, '=', wrap_width(title));
    fputc('\n', out);
    document_write(&document);
    arena_free(&document.arena);
}
