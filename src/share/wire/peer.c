#define _GNU_SOURCE /* for struct ucred */
#include "share/wire/peer.h"

#include "base/text.h"
#include "base/user.h"

#include <endian.h>
#include <fcntl.h>
#include <grp.h>
#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#define SERVICE_GROUP "dialout"
#define READ_AND_WRITE (ACL_READ | ACL_WRITE)
#define MAX_ACL_ENTRIES 256

bool peer_identify(int fd, struct peer *out)
{
    struct ucred credentials;
    socklen_t size = sizeof credentials;
    if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &credentials, &size) != 0)
        return false;
    *out = (struct peer){credentials.pid, credentials.uid, {credentials.gid}, 1};
    size = sizeof out->groups - sizeof *out->groups;
    if (getsockopt(fd, SOL_SOCKET, SO_PEERGROUPS, out->groups + 1, &size) == 0)
        out->group_count += size / sizeof *out->groups;
    return true;
}

static bool is_in_group(const struct peer *peer, gid_t group)
{
    for (size_t i = 0; i < peer->group_count; i++) {
        if (peer->groups[i] == group)
            return true;
    }
    return false;
}

static bool is_in_service_group(const struct peer *peer)
{
    char buffer[16384];
    struct group entry, *found = NULL;
    return getgrnam_r(SERVICE_GROUP, &entry, buffer, sizeof buffer, &found) == 0 && found &&
           is_in_group(peer, found->gr_gid);
}

static bool grants(unsigned permissions)
{
    return (permissions & READ_AND_WRITE) == READ_AND_WRITE;
}

struct port_access {
    bool seen;
    struct stat status;
    size_t entry_count;
    struct {
        struct posix_acl_xattr_header header;
        struct posix_acl_xattr_entry entries[MAX_ACL_ENTRIES];
    } acl;
};

/* It changes nothing if the port is away. */
static void look_at_port(struct port_access *port, const struct link_target *target)
{
    struct port_access now = {.seen = true};
    if (target->transport != LINK_SERIAL)
        return;
    ssize_t size = getxattr(target->where, "system.posix_acl_access", &now.acl, sizeof now.acl);
    if (size > (ssize_t)sizeof now.acl.header)
        now.entry_count = ((size_t)size - sizeof now.acl.header) / sizeof *now.acl.entries;
    if (stat(target->where, &now.status) == 0)
        *port = now;
}

/* The check of acl(5). If a file has an ACL, the group bits of its mode are the ACL's mask. */
static bool could_open(const struct peer *peer, const struct port_access *port)
{
    const struct stat *status = &port->status;
    const struct posix_acl_xattr_entry *entries = port->acl.entries;
    size_t count = port->entry_count;
    if (peer->uid == status->st_uid)
        return grants(status->st_mode >> 6);
    bool in_a_group = !count && is_in_group(peer, status->st_gid), granted = in_a_group;
    for (size_t i = 0; i < count; i++) {
        unsigned tag = le16toh(entries[i].e_tag), permissions = le16toh(entries[i].e_perm);
        uint32_t id = tag == ACL_GROUP_OBJ ? status->st_gid : le32toh(entries[i].e_id);
        if (tag == ACL_USER && id == peer->uid)
            return grants(permissions & status->st_mode >> 3);
        if ((tag == ACL_GROUP_OBJ || tag == ACL_GROUP) && is_in_group(peer, id)) {
            in_a_group = true;
            granted |= grants(permissions);
        }
    }
    return in_a_group ? granted && grants(status->st_mode >> 3) : grants(status->st_mode);
}

static bool is_allowed(const struct peer *peer, const struct port_access *port)
{
    if (peer->uid == 0)
        return true;
    return port->seen ? could_open(peer, port)
                      : peer->uid == geteuid() || is_in_service_group(peer);
}

bool peer_may_use(const struct peer *peer, const struct link_target *target)
{
    struct port_access port = {0};
    look_at_port(&port, target);
    return is_allowed(peer, &port);
}

void peer_note_ports(struct known_ports *known, const struct poll_config *config)
{
    pthread_mutex_lock(&known->lock);
    if (!known->each)
        known->each = memory_new(config->line_count, sizeof *known->each);
    for (size_t i = 0; i < config->line_count; i++)
        look_at_port(&known->each[i], &config->lines[i].link.target);
    pthread_mutex_unlock(&known->lock);
}

bool peer_may_use_all(const struct peer *peer, struct known_ports *known,
                      const struct poll_config *config)
{
    bool allowed = true;
    peer_note_ports(known, config);
    pthread_mutex_lock(&known->lock);
    for (size_t i = 0; allowed && i < config->line_count; i++)
        allowed = is_allowed(peer, &known->each[i]);
    pthread_mutex_unlock(&known->lock);
    return allowed;
}

bool peer_runs_record(const struct peer *peer)
{
    char path[64], words[4096] = "";
    text_format(path, sizeof path, "/proc/%ld/cmdline", (long)peer->pid);
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    bool got = read(fd, words, sizeof words - 2) > 0;
    close(fd);
    return got && strcmp(words + strlen(words) + 1, "record") == 0;
}

void peer_describe(const struct peer *peer, const char *name, char *out, size_t size)
{
    char user[USER_NAME_SIZE];
    text_copy(out, size, name[0] || !peer_runs_record(peer) ? name : "the recorder");
    if (!out[0]) {
        user_name(peer->uid, user, sizeof user);
        text_format(out, size, "%s's vrftop", user);
    }
    if (peer->pid)
        text_append(out, size, " (pid %ld)", (long)peer->pid);
}
