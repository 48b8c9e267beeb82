#include "map/load/extends.h"

#include "base/assets.h"

#include <string.h>

#define MAP_FORMAT 1

static struct conf **find_link(struct conf *group, const char *name)
{
    struct conf **link = &group->first;
    while (*link && strcmp((*link)->name, name) != 0)
        link = &(*link)->next;
    return link;
}

static void merge(struct conf *base, struct conf *overrides);

static void merge_setting(struct conf *group, struct conf *setting)
{
    struct conf **link = find_link(group, setting->name);
    struct conf *old = *link;
    if (old && old->type == CONF_GROUP && setting->type == CONF_GROUP) {
        merge(old, setting);
    } else if (old && old->type == CONF_GROUP && setting->type == CONF_STRING) {
        setting->name = "at"; /* KEY = "ADDRESS" is short for KEY = { at = "ADDRESS"; } */
        merge_setting(old, setting);
    } else if (old && old->type != CONF_BOOL && setting->type == CONF_BOOL &&
               setting->number == 0) {
        *link = old->next;
    } else {
        setting->next = old ? old->next : NULL;
        *link = setting;
    }
}

static void merge(struct conf *base, struct conf *overrides)
{
    for (struct conf *setting = overrides->first, *next; setting; setting = next) {
        next = setting->next;
        merge_setting(base, setting);
    }
}

static struct conf *load_base(struct loader *loader, const struct conf *child, const char *name)
{
    name = assets_resolve(&loader->scratch, child->file, name);
    struct conf *base = loader_read_file(loader, name);
    if (!base)
        conf_fail(conf_child(child, "extends"), loader->error, "%s", loader->error->text);
    return base;
}

static bool check_file(struct loader *loader, const struct conf *file, const char **extends)
{
    static const char *const keys[] = {"format",        "extends", "abstract", "title",    "serial",
                                       "switches",      "no_data", "settle",   "identify", "types",
                                       "finding_types", "units",   NULL};
    bool abstract = false;
    *extends = NULL;
    if (!conf_check_keys(file, keys, loader->error) ||
        !conf_check_format(file, MAP_FORMAT, loader->error) ||
        !conf_bool(file, "abstract", &abstract, loader->error) ||
        !conf_string(file, "extends", extends, loader->error))
        return false;
    loader->has_user_file |= !assets_is_shipped(file->file);
    if (abstract)
        loader->abstract_files[loader->abstract_count++] = file->file;
    return true;
}

bool extends_merge(struct loader *loader, struct conf *top)
{
    struct conf *chain[MAP_MAX_EXTENDS_DEPTH] = {top};
    size_t last = 0;
    for (const char *extends;; last++) {
        if (!check_file(loader, chain[last], &extends))
            return false;
        if (!extends)
            break;
        struct conf *base = load_base(loader, chain[last], extends);
        if (!base)
            return false;
        bool loop = last + 1 == MAP_MAX_EXTENDS_DEPTH;
        for (size_t i = 0; i <= last; i++)
            loop |= strcmp(chain[i]->file, base->file) == 0;
        if (loop)
            return conf_fail(conf_child(chain[last], "extends"), loader->error,
                             "extending '%s' makes a loop, or a chain of more than %d maps",
                             extends, MAP_MAX_EXTENDS_DEPTH);
        chain[last + 1] = base;
    }
    for (size_t i = last; i-- > 0;)
        merge(chain[last], chain[i]);
    loader->root = chain[last];
    return true;
}
