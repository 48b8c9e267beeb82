/* The service report as one HTML file. */
#include "report/service/write.h"

#include "report/service/markup.h"
#include "report/service/svg.h"
#include "report/service/words.h"

/* Colour only repeats what a word, a weight or a pattern of dashes says, so the page reads in grey.
 * On a narrow screen, each row of a table becomes a few lines of labelled values. */
static const char *const styles[] = {
    "@page { size: A4; margin: 16mm 16mm 18mm;",
    "  @bottom-right { content: counter(page) ' / ' counter(pages); font: 8pt sans-serif } }",
    "* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact }",
    "html { color: #1b1f24; background: #fff; -webkit-text-size-adjust: 100% }",
    "body { max-width: 54em; margin: 0 auto; padding: 2em 1.2em; overflow-wrap: anywhere;",
    "  font: 15px/1.45 system-ui, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif }",
    "header p { margin: 0; color: #555; letter-spacing: .08em; text-transform: uppercase }",
    "h1 { margin: 0 0 .6em; font-size: 1.8em; line-height: 1.2 }",
    "h2 { margin: 1.5em 0 .5em; padding-bottom: .15em; font-size: 1.2em;",
    "  border-bottom: 1.5px solid #1b1f24 }",
    "h3 { margin: 1.1em 0 .3em; font-size: 1em }",
    "h2, h3, h2 + p:not(.notes), h3 + p { break-after: avoid }",
    "p { margin: .4em 0 }",
    ".ok { --ink: #1d6b3a; --tint: #edf7f0 }",
    ".finding { --ink: #1f5591; --tint: #edf3fa }",
    ".notice, .affected { --ink: #835400; --tint: #fdf5e4 }",
    ".unknown, .over { --ink: #4d535b; --tint: #f1f2f4 }",
    ".fault { --ink: #a81f1a; --tint: #fceeed }",
    ".verdict { padding: .7em 1em; border-left: 6px solid var(--ink); background: var(--tint) }",
    ".verdict strong { font-size: 1.3em; line-height: 1.25; color: var(--ink) }",
    ".verdict p { margin: .2em 0 0 }",
    "dl { display: grid; grid-template-columns: 7.5em 1fr; gap: .15em .6em; margin: .9em 0 }",
    "dt { color: #555 } dd { margin: 0 }",
    ".item { display: grid; grid-template-columns: 7.5em 1fr; gap: .6em; margin: .4em 0;",
    "  align-items: baseline }",
    ".item p { margin: 0 } .item p + p { color: #444; font-size: .93em }",
    ".item p:not(:only-child):first-child { font-weight: 600 }",
    ".mark { display: inline-block; width: 7em; border: 1px solid var(--ink); border-radius: 3px;",
    "  color: var(--ink); background: var(--tint); font-size: .8em; font-weight: 600;",
    "  text-align: center; white-space: nowrap }",
    ".fault > .mark { color: #fff; background: var(--ink) }",
    ".notes { white-space: pre-wrap; padding-left: .9em; border-left: 3px solid #c5c9cf }",
    "article { margin: .9em 0; padding: .7em .9em; border: 1px solid #c5c9cf; border-radius: 4px }",
    "article h3 { margin: 0 } article .mark { float: right; margin-left: .6em }",
    "article dl { margin: .4em 0 0 }",
    "figure { margin: .8em 0 0 }",
    "figcaption { display: flex; flex-wrap: wrap; gap: 0 1.2em; font-size: .85em }",
    ".plot { padding: 0 18px 0 38px }",
    "svg { overflow: visible } .plot > svg { display: block }",
    "svg text { font-size: 11px; fill: #444 }",
    "svg path { fill: none; stroke-linejoin: round; vector-effect: non-scaling-stroke }",
    ".key { width: 24px; height: 10px; margin-right: .4em }",
    ".grid { stroke: #c5c9cf; stroke-width: .6 } .tick { stroke: #444 }",
    ".episode { fill: #fbe6bd }",
    ".series0 { stroke: #12386b; stroke-width: 1.8 }",
    ".series1 { stroke: #a8431a; stroke-width: 1.5; stroke-dasharray: 6 3 }",
    ".series2 { stroke: #1d6b3a; stroke-width: 1.5; stroke-dasharray: 1.5 2.5 }",
    "table { width: 100%; border-collapse: collapse; font-size: .93em;",
    "  font-variant-numeric: tabular-nums }",
    "th, td { padding: .25em .5em; text-align: left; vertical-align: top }",
    "th:first-child, td:first-child { padding-left: 0; width: 32% }",
    "th + th, td + td { overflow-wrap: normal }",
    "th { color: #555; font-weight: 600; border-bottom: 1px solid #777 }",
    "td { border-bottom: 1px solid #dcdfe3 }",
    "td small { display: block; color: #555; font-weight: 400 }",
    ".number { text-align: right } .number + :not(.number) { padding-left: 1.4em }",
    ".marked { font-weight: 600 } .whole { white-space: nowrap }",
    ".verdict, .item, figure, dl, tr { break-inside: avoid }",
    "article { box-decoration-break: clone } article dl:not(:last-child) { break-after: avoid }",
    "tr:first-child:not(:last-child) { break-after: avoid }",
    "tr:last-child { break-before: avoid }",
    "@media print { body { max-width: none; padding: 0; font-size: 9.5pt } }",
    "@media screen and (max-width: 700px) {",
    "  body { padding: 1em .8em }",
    "  .item, article dl { display: block } .item { margin: .7em 0 }",
    "  article dt:not(:empty) { margin-top: .4em; font-size: .85em }",
    "  body > dl { grid-template-columns: 6em 1fr }",
    "  thead { display: none } table, tbody { display: block }",
    "  tr { display: flex; flex-wrap: wrap; gap: 0 1em; padding: .4em 0;",
    "    border-bottom: 1px solid #dcdfe3 }",
    "  td, td + td, .number + :not(.number) { padding: 0; border: 0; overflow-wrap: anywhere }",
    "  td:first-child { width: 100%; font-weight: 600 }",
    "  td + td::before { content: attr(data-title) ' '; color: #666; font-weight: 400 } }",
};

static void put_verdict(struct document *document)
{
    const struct service_report *report = document->report;
    markup_put(document->out, "<div class=\"verdict ", words_concern(report->concern), "\">");
    markup_put(document->out, "<strong>", report->headline, "</strong>\n");
    markup_put(document->out, "<p>", report->verdict, "</p></div>\n");
}

static void put_heading(struct document *document, const char *text)
{
    markup_put(document->out, "<h2>", text, "</h2>\n");
}

static void put_subheading(struct document *document, const char *text)
{
    markup_put(document->out, "<h3>", text, "</h3>\n");
}

static void put_paragraph(struct document *document, const char *text)
{
    markup_put_prose(document->out, "<p>", text, "</p>\n");
}

static void put_lines(struct document *document, const struct text_list *lines)
{
    for (size_t i = 0; i < lines->count; i++)
        markup_put(document->out, i ? "\n" : "<p class=\"notes\">", lines->items[i],
                   i + 1 == lines->count ? "</p>\n" : "");
}

static void put_facts(struct document *document, const struct document_fact *facts, size_t count)
{
    fputs("<dl>\n", document->out);
    for (size_t i = 0; i < count; i++) {
        if (!facts[i].text[0])
            continue;
        markup_put(document->out, "<dt>", facts[i].label, "</dt>");
        markup_put_prose(document->out, "<dd>", facts[i].text, "</dd>\n");
    }
    fputs("</dl>\n", document->out);
}

static void put_item(struct document *document, const struct document_item *item)
{
    markup_put(document->out, "<div class=\"item ",
               item->is_over ? "over" : words_concern(item->concern), "\">");
    markup_put(document->out, "<span class=\"mark\">", item->mark, "</span><div>\n");
    put_paragraph(document, item->title);
    for (size_t i = 0; i < item->details.count; i++)
        put_paragraph(document, item->details.items[i]);
    fputs("</div></div>\n", document->out);
}

static void put_finding(struct document *document, const struct document_finding *finding)
{
    const struct service_finding *entry = finding->entry;
    markup_put(document->out, "<article class=\"", entry->finding->open ? "finding" : "over",
               "\">");
    markup_put(document->out, "<span class=\"mark\">", finding->mark, "</span>");
    put_subheading(document, finding->title);
    put_facts(document, finding->facts, finding->fact_count);
    for (size_t i = 0; i < entry->chart_count; i++)
        svg_put_chart(document, &entry->charts[i], entry->finding);
    fputs("</article>\n", document->out);
}

static void put_row(FILE *out, const struct document_table *table, const struct document_row *row)
{
    fputs(row->stands_out ? "<tr class=\"marked\">" : "<tr>", out);
    markup_put(out, "<td>", row->cells[0], "");
    if (row->note)
        markup_put(out, "<small>", row->note, "</small>");
    fputs("</td>", out);
    for (size_t c = 1; c < table->column_count; c++) {
        markup_put(out, "<td data-title=\"", table->titles[c],
                   table->is_number[c] ? "\" class=\"number\">" : "\">");
        markup_put_prose(out, "", row->cells[c], "</td>");
    }
    fputs("</tr>\n", out);
}

static void put_table(struct document *document, const struct document_table *table)
{
    fputs("<table><thead><tr>", document->out);
    for (size_t c = 0; c < table->column_count; c++)
        markup_put(document->out, table->is_number[c] ? "<th class=\"number\">" : "<th>",
                   table->titles[c], "</th>");
    fputs("</tr></thead><tbody>\n", document->out);
    for (size_t r = 0; r < table->row_count; r++)
        put_row(document->out, table, &table->rows[r]);
    fputs("</tbody></table>\n", document->out);
}

void service_write_html(FILE *out, const struct service_report *report)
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
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" "
          "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
          out);
    markup_put(out, "<title>", words_title(&document.arena, report), "</title>\n<style>\n");
    for (size_t i = 0; i < COUNT_OF(styles); i++)
        fprintf(out, "%s\n", styles[i]);
    fputs("</style>\n</head>\n<body>\n", out);
    if (report->site_name[0])
        markup_put(out, "<header><p>Service report</p><h1>", report->site_name, "</h1></header>\n");
    else
        fputs("<header><h1>Service report</h1></header>\n", out);
    document_write(&document);
    fputs("</body>\n</html>\n", out);
    arena_free(&document.arena);
}
