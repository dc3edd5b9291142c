"""What programs can depend on: addresses, commands' arguments, Python names and settings."""

import re
from pathlib import Path

from django.core.management import get_commands, load_command_class
from django.urls import Resolver404, get_resolver, resolve

import tariffs

SAMPLES = {"slug": "harford-md", "occasion": "start", "colour": "005ea2", "name": "history"}
# By docs/reprice.md and docs/deployment.md.
OFFERED_ELSEWHERE = {
    "tariffs.repricing:Corrections": "columns",
    "tariffs.repricing:Rates": "utility, day",
    "tariffs.repricing:Report": None,
    "tariffs.repricing:reprice": "file, first, second, write",
    "tariffs.repricing:reprice_all": "file, sides, write, *, corrections=...",
    "billingsite.wsgi:application": None,
}


def _concrete(patterns, prefix="/"):
    for each in patterns:
        text = str(each.pattern).strip("^$").replace("\\", "")
        text = re.sub(r"\(\?P<app_label>[^)]*\)", "tariffs", text)
        text = re.sub(
            r"\(\?P<(\w+)>[^)]*\)|<(?:\w+:)?(\w+)>",
            lambda found: SAMPLES.get(found[1] or found[2], "1"),
            text,
        )
        if hasattr(each, "url_patterns"):
            yield from _concrete(each.url_patterns, prefix + text)
        else:
            yield prefix + text


def resolves(address):
    """The catch-all patterns, two of the admin's and one of the widget's, match anything, so do not count."""
    try:
        match = resolve(address)
    except Resolver404:
        return False
    is_catch_all = getattr(match.func, "__name__", "") in ("catch_all_view", "no_such_widget")
    return not is_catch_all and match.kwargs.get("object_id", "1") == "1"


def addresses():
    return sorted(set(_concrete(get_resolver().url_patterns)) - {"/admin/1"})  # the catch-all


def arguments():
    """By command and flag (or position): how many values it takes, which, and whether it is required."""
    found = {}
    for command in sorted(name for name, app in get_commands().items() if app == "tariffs"):
        parser = load_command_class("tariffs", command).create_parser("billingsite", command)
        positional = [action for action in parser._actions if not action.option_strings]
        for action in parser._actions:
            for flag in action.option_strings or [f"#{positional.index(action) + 1}"]:
                found[f"{command} {flag}"] = {
                    "values": action.nargs,
                    "choices": sorted(map(str, action.choices or ())),
                    "required": action.required and action.nargs != "*",
                }
    return found


def _manual(page):
    return (Path(tariffs.__file__).parent.parent / "docs" / page).read_text(encoding="utf-8")


def names():
    """Each "module:name" that the docs offer, with the parameters that they show. The rest are internal."""
    found = {}
    table = re.findall(r"^\| `(\w+)(\(.*?\))?` \| `([\w.]+)`", _manual("python.md"), re.MULTILINE)
    for name, parameters, module in table:
        found[f"tariffs.{module}:{name}"] = parameters[1:-1] if parameters else None
    return found | OFFERED_ELSEWHERE


def documented():
    """The names that people have typed into their own servers' settings and their own pages."""
    settings = re.findall(r"BILLINGSITE_[A-Z_]*[A-Z]\b", _manual("deployment.md") + _manual("sign-in.md"))
    attributes = re.findall(r"^\| `(data-\w+)`", _manual("embedding.md"), re.MULTILINE)
    return {"settings": sorted({*settings, "DATABASE_URL"}), "embed attributes": attributes}
