import re
from collections import defaultdict

from tests.site import ROOT

# One thing may have a model, an engine's value and a schema of the same name. Django names the others.
FORMS = ("models/", "api/schemas.py")
NAMED_BY_DJANGO = {"Command", "Migration"}


def test_a_class_name_means_one_thing():
    homes = defaultdict(list)
    for path in (ROOT / "tariffs").rglob("*.py"):
        home = path.relative_to(ROOT / "tariffs").as_posix()
        if not home.startswith((*FORMS, "old_names/")):
            for name in re.findall(r"^class (\w+)", path.read_text(encoding="utf-8"), re.MULTILINE):
                homes[name].append(home)
    repeated = {name: paths for name, paths in homes.items() if len(paths) > 1}
    assert set(repeated) == NAMED_BY_DJANGO, repeated
