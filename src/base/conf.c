#include "base/conf.h"

#include "base/conf_preprocess.h"
#include "base/number.h"
#include "base/text.h"
#include "base/textfile.h"

#include <ctype.h>
#include <libconfig.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char *copy_sanitized(struct arena *arena, const char *text)
{
    char *copy = arena_strdup(arena, text);
    for (const char *at = text; *at;) {
        uint32_t code = text_next_char(&at);
        if (code == TEXT_INVALID || code < ' ' || (code >= 0x7F && code < 0xA0)) {
            text_clean(copy, strlen(text) + 1, text);
            break;
        }
    }
    return copy;
}

static void convert_value(struct arena *arena, const config_setting_t *setting, struct conf *node)
{
    switch (config_setting_type(setting)) {
    case CONFIG_TYPE_STRING:
        node->type = CONF_STRING;
        node->string = copy_sanitized(arena, config_setting_get_string(setting));
        break;
    case CONFIG_TYPE_INT:
    case CONFIG_TYPE_INT64:
        node->type = CONF_INTEGER;
        node->number = (double)config_setting_get_int64(setting);
        break;
    case CONFIG_TYPE_FLOAT:
        node->type = CONF_REAL;
        node->number = config_setting_get_float(setting);
        break;
    case CONFIG_TYPE_BOOL:
        node->type = CONF_BOOL;
        node->number = config_setting_get_bool(setting);
        break;
    default:
        node->type = config_setting_is_group(setting) ? CONF_GROUP : CONF_LIST;
    }
}

static struct conf *convert(struct arena *arena, const char *file, const config_setting_t *setting,
                            struct error *error)
{
    struct conf *node = arena_new(arena, 1, sizeof *node);
    char *name =
        arena_strdup(arena, config_setting_name(setting) ? config_setting_name(setting) : "");
    for (char *at = name; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    node->name = name;
    node->file = file;
    node->line = config_setting_is_root(setting) ? 1 : (int)config_setting_source_line(setting);
    convert_value(arena, setting, node);

    struct conf **tail = &node->first;
    for (int i = 0; i < config_setting_length(setting); i++) {
        struct conf *child =
            convert(arena, file, config_setting_get_elem(setting, (unsigned)i), error);
        if (!child)
            return NULL;
        if (child->name[0] && conf_child(node, child->name)) {
            conf_fail(child, error, "'%s' is set twice; remove one", child->name);
            return NULL;
        }
        *tail = child;
        tail = &child->next;
    }
    return node;
}

static void set_syntax_error(const config_t *config, const char *file, const char *text,
                             struct error *error)
{
    int line = config_error_line(config);
    for (int i = 1; i < line && *text; text++)
        i += *text == '\n';
    char raw[64], shown[64];
    text_format(raw, sizeof raw, "%.*s", (int)strcspn(text, "\n"), text);
    text_clean(shown, sizeof shown, raw);
    if (!*text)
        error_set(error, "%s:%d: the file ends too early; a bracket is not closed", file, line);
    else if (strstr(config_error_text(config), "duplicate"))
        error_set(error, "%s:%d: `%s` sets a key twice; remove one", file, line, shown);
    else
        error_set(error,
                  "%s:%d: syntax error in `%s`; write settings as key = \"text\"; or key = 1.5;",
                  file, line, shown);
}

struct conf *conf_parse(struct arena *arena, const char *file, const char *text,
                        struct error *error)
{
    char *preprocessed = conf_preprocess(file, text, error);
    if (!preprocessed)
        return NULL;
    config_t config;
    config_init(&config);
    struct conf *root = NULL;
    if (config_read_string(&config, preprocessed))
        root = convert(arena, arena_strdup(arena, file), config_root_setting(&config), error);
    else
        set_syntax_error(&config, file, text, error);
    config_destroy(&config);
    free(preprocessed);
    return root;
}

struct conf *conf_load(struct arena *arena, const char *path, struct error *error)
{
    char *text = textfile_read(path, CONF_SIZE_LIMIT, NULL, error);
    struct conf *root = text ? conf_parse(arena, path, text, error) : NULL;
    free(text);
    return root;
}

const struct conf *conf_first(const struct conf *parent)
{
    return parent ? parent->first : NULL;
}

const struct conf *conf_child(const struct conf *group, const char *name)
{
    CONF_EACH (child, group) {
        if (strcasecmp(child->name, name) == 0)
            return child;
    }
    return NULL;
}

size_t conf_length(const struct conf *parent)
{
    size_t length = 0;
    CONF_EACH (child, parent)
        length++;
    return length;
}

bool conf_fail(const struct conf *at, struct error *error, const char *format, ...)
{
    struct error cause;
    va_list args;
    va_start(args, format);
    text_vformat(cause.text, sizeof cause.text, format, args);
    va_end(args);
    return error_set(error, "%s:%d: %s", at->file, at->line, cause.text);
}

bool conf_expect(const struct conf *setting, enum conf_type type, struct error *error)
{
    static const char *const names[] = {
        [CONF_GROUP] = "a group in { }",  [CONF_LIST] = "a list in ( )",
        [CONF_STRING] = "text in quotes", [CONF_INTEGER] = "a whole number",
        [CONF_REAL] = "a number",         [CONF_BOOL] = "true or false",
    };
    if (setting->type == type || (type == CONF_REAL && setting->type == CONF_INTEGER))
        return true;
    if (!setting->name[0])
        return conf_fail(setting, error, "each element of this list must be %s", names[type]);
    return conf_fail(setting, error, "'%s' must be %s", setting->name, names[type]);
}

bool conf_check_keys(const struct conf *group, const char *const *keys, struct error *error)
{
    if (!conf_expect(group, CONF_GROUP, error))
        return false;
    CONF_EACH (child, group) {
        if (text_in_list(child->name, keys))
            continue;
        const char *nearest = keys[0];
        for (size_t i = 0; keys[i]; i++)
            nearest = text_closer_match(child->name, nearest, keys[i]);
        return conf_fail(child, error, "unknown key '%s'; did you mean '%s'?", child->name,
                         nearest);
    }
    return true;
}

bool conf_check_format(const struct conf *root, int newest, struct error *error)
{
    int format = 0;
    if (!conf_int(root, "format", 1, INT32_MAX, &format, error))
        return false;
    if (!format)
        return conf_fail(root, error, "the format is missing; begin the file with: format = %d;",
                         newest);
    if (format > newest)
        return conf_fail(conf_child(root, "format"), error,
                         "format %d is newer than this vrftop reads (%d); upgrade vrftop", format,
                         newest);
    return true;
}

bool conf_require(const struct conf *group, const char *name, struct error *error)
{
    return conf_child(group, name) || conf_fail(group, error, "'%s' is missing here", name);
}

bool conf_nested(const struct conf *group, const char *name, enum conf_type type,
                 const struct conf **out, struct error *error)
{
    *out = conf_child(group, name);
    return !*out || conf_expect(*out, type, error);
}

bool conf_string(const struct conf *group, const char *name, const char **out, struct error *error)
{
    const struct conf *setting;
    if (!conf_nested(group, name, CONF_STRING, &setting, error))
        return false;
    if (setting)
        *out = setting->string;
    return true;
}

bool conf_bool(const struct conf *group, const char *name, bool *out, struct error *error)
{
    const struct conf *setting;
    if (!conf_nested(group, name, CONF_BOOL, &setting, error))
        return false;
    if (setting)
        *out = setting->number != 0;
    return true;
}

bool conf_real(const struct conf *group, const char *name, double min, double max, double *out,
               struct error *error)
{
    const struct conf *setting;
    if (!conf_nested(group, name, CONF_REAL, &setting, error))
        return false;
    if (setting && !(setting->number >= min && setting->number <= max))
        return conf_fail(setting, error, "'%s' must be from %.10g to %.10g", name, min, max);
    if (setting)
        *out = setting->number;
    return true;
}

bool conf_int(const struct conf *group, const char *name, int min, int max, int *out,
              struct error *error)
{
    const struct conf *setting;
    double number = 0;
    if (!conf_nested(group, name, CONF_INTEGER, &setting, error) ||
        !conf_real(group, name, min, max, &number, error))
        return false;
    if (setting)
        *out = (int)number;
    return true;
}

bool conf_seconds(const struct conf *group, const char *name, double min, double max, int *ms,
                  struct error *error)
{
    double seconds = *ms / 1000.0;
    bool read = conf_real(group, name, min, max, &seconds, error);
    *ms = (int)number_round(seconds * 1000);
    return read;
}

bool conf_word(const struct conf *group, const char *name, const char *const *words, int *out,
               struct error *error)
{
    const char *word = NULL;
    if (!conf_string(group, name, &word, error))
        return false;
    char valid[256] = "";
    for (int i = 0; word && words[i]; i++) {
        if (strcasecmp(word, words[i]) == 0) {
            *out = i;
            return true;
        }
        text_join(valid, sizeof valid, ", ", words[i]);
    }
    return !word || conf_fail(conf_child(group, name), error,
                              "'%s' cannot be \"%s\"; use one of: %s", name, word, valid);
}
