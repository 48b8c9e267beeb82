/* The names of users. They are safe to print. Any thread may call these functions. */
#ifndef BASE_USER_H
#define BASE_USER_H

#include <stddef.h>
#include <sys/types.h>

#define USER_NAME_SIZE 48

/* Gives the user's name, or the number if there is no such account. */
void user_name(uid_t uid, char *out, size_t size);

/* Gives the user of this process. Under sudo, that is the user who ran sudo instead of root. */
void user_login_name(char *out, size_t size);

#endif
