/* Parses a text with places for values into a map/phrase.h. Private to the loader. */
#ifndef MAP_LOAD_PHRASE_PARSER_H
#define MAP_LOAD_PHRASE_PARSER_H

#include "map/load/expr_parser.h"

/* Parses the optional setting `name` of `group`. `number` is as in loader_text(). If the setting is
 * absent, *out is left unchanged. */
bool phrase_parse(struct loader *loader, struct expr_place place, const struct conf *group,
                  const char *name, int number, const struct phrase **out);

#endif
