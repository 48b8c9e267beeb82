#include "ui/screen.h"

#include "ui/fetch.h"
#include "ui/footer.h"
#include "ui/header.h"

static void update_scroll(struct view_instance *instance, const struct view_context *context)
{
    struct page page = page_begin_measuring(&context->display->canvas, context->area);
    instance->view->write_page(instance->state, context, &page);
    instance->scroll.length = page.length;
    page_fit_scroll(&instance->scroll, context->area);
}

void screen_update(struct console *console)
{
    console->areas = layout_screen(LINES, COLS, header_banner_lines(console, COLS));
    struct view_instance *top = &console->views[console_top_id(console)];
    struct view_context context = console_context(console);
    fetch_events(console);
    if (top->view->update)
        top->view->update(top->state, &context);
    fetch_chart(console);
    if (top->view->write_page)
        update_scroll(top, &context);
}

static void draw_view(const struct view_instance *instance, const struct view_context *context)
{
    if (instance->view->write_page) {
        struct page page =
            page_begin(&context->display->canvas, context->area, instance->scroll.top);
        instance->view->write_page(instance->state, context, &page);
    } else {
        instance->view->draw(instance->state, context);
    }
}

void screen_draw(const struct console *console)
{
    const struct screen_areas *areas = &console->areas;
    struct view_context context = console_context(console);
    erase();
    header_draw_title(console, areas->title);
    header_draw_verdict(console, areas->verdict);
    header_draw_banners(console, areas->banners);
    draw_view(console_top(console), &context);
    message_draw(&console->message, &console->display.canvas, areas->body);
    footer_draw(console, areas->footer);
}
