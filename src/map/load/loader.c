#include "map/load/loader.h"

#include "base/assets.h"
#include "base/text.h"

#include <string.h>
#include <strings.h>

struct conf *loader_read_file(struct loader *loader, const char *name)
{
    return loader->outline_cache
               ? outline_cache_load(loader->outline_cache, &loader->scratch, name, loader->error)
               : assets_load(&loader->scratch, "maps", name, loader->error);
}

bool loader_in_abstract_base(const struct loader *loader, const struct conf *setting)
{
    for (size_t i = 0; i < loader->abstract_count; i++) {
        if (setting->file == loader->abstract_files[i])
            return true;
    }
    return false;
}

bool loader_is_shipped(const struct conf *setting)
{
    bool shipped = !setting || assets_is_shipped(setting->file);
    CONF_EACH (child, setting)
        shipped = shipped && loader_is_shipped(child);
    return shipped;
}

bool loader_may_leave_out(struct loader *loader, const struct conf *setting)
{
    if (!loader->has_user_file || !loader_is_shipped(setting))
        return false;
    loader->error->text[0] = '\0';
    return true;
}

static const char *copy_with_number(struct loader *loader, const char *text, int number)
{
    if (!number || !strchr(text, '#'))
        return arena_strdup(&loader->map->arena, text);
    char out[1024] = "";
    for (const char *mark; (mark = strchr(text, '#')); text = mark + 1)
        text_append(out, sizeof out, "%.*s%d", (int)(mark - text), text, number);
    text_append(out, sizeof out, "%s", text);
    return arena_strdup(&loader->map->arena, out);
}

bool loader_text(struct loader *loader, const struct conf *group, const char *name, int number,
                 const char **out)
{
    const char *text = NULL;
    if (!conf_string(group, name, &text, loader->error))
        return false;
    if (text)
        *out = copy_with_number(loader, text, number);
    return true;
}

bool loader_text_list(struct loader *loader, const struct conf *group, const char *name, int number,
                      const char ***out)
{
    const struct conf *setting = conf_child(group, name);
    if (!setting)
        return true;
    const char **next = *out =
        arena_new(&loader->map->arena, conf_length(setting) + 2, sizeof *next);
    if (setting->type != CONF_LIST)
        return loader_text(loader, group, name, number, next);
    CONF_EACH (element, setting) {
        if (!conf_expect(element, CONF_STRING, loader->error))
            return false;
        *next++ = copy_with_number(loader, element->string, number);
    }
    return true;
}

bool loader_address(struct loader *loader, const struct conf *group, const char *name,
                    struct address *out, int *bit)
{
    const char *text = NULL;
    int found = -1;
    if (!conf_string(group, name, &text, loader->error))
        return false;
    if (text && (!address_parse(text, out, &found) ||
                 (found >= 0 && (!bit || space_info(out->space)->form != CELL_WORD))))
        return conf_fail(
            conf_child(group, name), loader->error,
            "\"%s\" is not an address here; write it as \"coil:88\" or \"holding:102\"%s", text,
            bit ? ", or a bit of a word as \"input:0x500.2\"" : "");
    if (bit)
        *bit = found;
    return true;
}

bool loader_find_point(struct loader *loader, const struct kind *kind, const struct conf *at,
                       const char *key, const struct point **out)
{
    *out = kind_point(kind, key);
    if (*out)
        return true;
    for (size_t i = 0; i < loader->draft_count; i++) {
        const struct point_draft *draft = &loader->drafts[i];
        if (!draft->placed && draft->kind->type == kind->type && strcasecmp(draft->key, key) == 0)
            return true;
    }
    return conf_fail(at, loader->error, "%s has no point '%s'; did you mean '%s'?", kind->id, key,
                     kind_nearest_key(kind, key));
}

const struct conf *loader_kind_settings(const struct loader *loader, const struct kind *kind)
{
    return conf_child(conf_child(loader->root, "units"), kind->id);
}

void loader_set_default(struct loader *loader, struct conf *settings, const struct conf *setting,
                        const char *name)
{
    if (conf_child(settings, name))
        return;
    struct conf *copy = arena_new(&loader->scratch, 1, sizeof *copy);
    *copy = *setting;
    copy->name = name;
    copy->next = settings->first;
    settings->first = copy;
}

bool loader_find_readable_point(struct loader *loader, const struct kind *kind,
                                const struct conf *at, const char *key, const struct point **out)
{
    return loader_find_point(loader, kind, at, key, out) &&
           (!*out || (*out)->readable || conf_fail(at, loader->error, "'%s' cannot be read", key));
}

bool loader_point_list(struct loader *loader, const struct kind *kind, const struct conf *group,
                       const char *name, const struct point ***out)
{
    const struct conf *at = conf_child(group, name);
    const char **keys = NULL;
    const struct point **next = *out =
        arena_new(&loader->map->arena, conf_length(at) + 2, sizeof(struct point *));
    if (!loader_text_list(loader, group, name, 0, &keys))
        return false;
    for (; keys && *keys; keys++) {
        if (!loader_find_readable_point(loader, kind, at, *keys, next))
            return false;
        next += *next != NULL;
    }
    return true;
}

void loader_mark_input(struct loader *loader, const struct kind *kind, const struct point *point)
{
    struct unit_type *type = &loader->map->types[kind->type->index];
    if (!point->input)
        type->points[point - type->points].input = ++type->input_count;
}
