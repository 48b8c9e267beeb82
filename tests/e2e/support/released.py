"""Compares JSON that a release printed with today's."""

# These must be there, but their words are free.
WORDING = ("hint", "problem", "why", "detail")
# What tells the members of a JSON list apart: devices, units and alarms.
IDENTITY = ("target", "address", "id", "point")


def assert_kept(old, new, path="", free=WORDING):
    """Every member of the JSON value `old` is in `new`, with the same type and value."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{path}/{key} is gone"
            if key in free:
                assert (type(new[key]), bool(new[key])) == (type(value), bool(value)), (path, key)
            else:
                assert_kept(value, new[key], f"{path}/{key}", free)
    elif isinstance(old, list):
        def names(items):
            return [[item.get(key) for key in IDENTITY if key in old[0]] for item in items]
        assert len(new) == len(old) and names(new) == names(old), path
        for name, before, after in zip(names(old), old, new):
            assert_kept(before, after, f"{path}{name}", free)
    else:
        assert (new, isinstance(new, bool)) == (old, isinstance(old, bool)), path
