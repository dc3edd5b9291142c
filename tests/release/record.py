"""Does some staff work on a new site, then saves that site and its answers. `__main__` says how to run it.

It is written for the newest release. To pin another, add that release's features here first.
"""

import gzip
import io
import json
from base64 import b64encode
from dataclasses import replace
from datetime import date
from hashlib import sha256
from pathlib import Path
from urllib.parse import urlencode

from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP
from allauth.socialaccount.models import SocialAccount
from django.conf import settings
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import connection
from django.test import Client
from PIL import Image
from tariffs.review.drafting import next_book

from tariffs import catalog
from tariffs.engine import utility as engine
from tariffs.formats.fixtures import read_fixture
from tariffs.formats.logos import read_logo
from tariffs.loading import load_utility
from tariffs.models import Act, Event, Logo, Origin, PostedRate, Role, Submission, Translation, Utility
from tariffs.models.proposal import draft_proposal
from tariffs.models.schedule import create_draft

from . import observe, surface
from .observe import APPROVER, PASSWORD, USERNAME

HERE = Path(__file__).parent
# Staff leave these alone, so they are kept as they were typed. The rest are kept as `dump_rates` writes them.
TYPED = ["boston", "contra-costa", "goodland", "indio", "manteca", "santa-rosa", "seattle", "shreveport"]
DAYS = ["2024-08-01", "2025-08-01", "2025-11-01", "2027-08-01"]
# Between them they cross new rates, a season, and the start and the end of a posted answer.
PERIODS = [
    ("2022-06-10", "2022-08-09"),
    ("2024-06-20", "2024-07-22"),
    ("2024-09-01", "2024-10-02"),
    ("2024-10-20", "2024-11-18"),
    ("2025-06-20", "2025-07-22"),
]


def _typed(slug):
    return HERE.parent / "counties" / "others" / f"{slug}.yaml"


def _load():
    call_command("migrate", verbosity=0)
    with (settings.FIXTURES_DIR / "frederick-md.yaml").open("rb") as file:
        county = read_fixture(file)
    county = replace(county, schedules=county.schedules[-1:])  # to keep the files small
    load_utility(county, Origin.BUNDLED, "load_rates", "From frederick-md.yaml")
    call_command("load_rates", HERE / "lakeside.yaml", *map(_typed, TYPED), verbosity=0)
    call_command("import_owrs", HERE / "alder-creek.owrs", "--publish")


def _add_staff(lakeside, alder):
    User.objects.create_superuser("admin", "admin@example.gov", PASSWORD)
    levels = {USERNAME: "publisher", APPROVER: "publisher", "editor": "editor", "auditor": "auditor"}
    for name, level in levels.items():
        person = User.objects.create_user(name, f"{name}@example.gov", PASSWORD, is_staff=True)
        Role.objects.create(user=person, utility=lakeside, level=level)
        Event.objects.about(person, "admin", f"Added {name}")
    for name in (USERNAME, APPROVER):
        Role.objects.create(user=User.objects.get(username=name), utility=alder, level="publisher")
    SocialAccount.objects.create(user=User.objects.get(username="editor"), provider="work", uid="e-1")

    approver = User.objects.get(username=APPROVER)
    TOTP.activate(approver, observe.APP_KEY)
    RecoveryCodes.activate(approver)
    observe.signs_in(PASSWORD)
    observe.signs_in("another password")


def _add_looks(lakeside):
    picture = io.BytesIO()
    Image.new("RGB", (40, 20), "teal").save(picture, "PNG")
    picture.seek(0)
    png = read_logo(picture)
    Logo.objects.create(utility=lakeside, digest=sha256(png).hexdigest()[:16], png=b64encode(png).decode())
    Translation.objects.create(utility=lakeside, language="es", english="Meter tests", text="Pruebas")
    Translation.objects.create(utility=lakeside, language="es", english="Rain barrels", text="")  # removed
    lakeside.save()  # so that the catalog is read again


def _raised(utility, year, percent):
    """The rates that it has in August 2025, raised, from July of the year."""
    rates = catalog.current().utilities[utility.slug].nearest(date(2025, 8, 1))
    book = next_book(rates.book, {"water": percent, "sewer": percent}, {})
    heading = {"effective_from": date(year, 7, 1), "effective_to": None, "source": f"Order of {year}"}
    return replace(rates, load=lambda: book, **heading)


def _draft(utility, year, percent, **extra):
    schedule = create_draft(utility, _raised(utility, year, percent), **extra)
    schedule.record("editor", "Started a draft")
    return schedule


def _propose(utility, year, percent):
    value = engine.Proposal(f"Rates for {year}", "To mend the tank.", (_raised(utility, year, percent),))
    proposal = draft_proposal(utility, value)
    proposal.record("editor", "Started a proposal")
    return proposal


def _correct(proposal, summary):
    value = replace(proposal.to_engine(), summary=summary)
    correction = draft_proposal(proposal.utility, value, replaces=proposal)
    correction.record("editor", "Started a correction")
    return correction


def _posting(utility, question, value, year):
    days = {"first_day": date(year, 7, 1), "last_day": date(year, 9, 30)}
    return PostedRate(utility=utility, question=question, value=value, source=f"Memo of {year}", **days)


def _decide(lakeside, alder):
    """Leaves a schedule in each status, and a proposal at each stage."""
    misprinted = lakeside.schedules.get(effective_from=date(2025, 7, 1))
    _draft(lakeside, 2025, 1, replaces=misprinted).publish(USERNAME, "A misprint")
    repealed = _draft(lakeside, 2026, 8)
    repealed.publish(USERNAME, "Adopted")
    repealed.withdraw(USERNAME, "Repealed")
    mistaken = _posting(lakeside, "supply", "0.73", 2026)
    mistaken.set_live(True, USERNAME, "The quarter’s rate")
    mistaken.set_live(False, USERNAME, "A slip")

    loaded = lakeside.proposals.get()
    _correct(loaded, "To replace the oldest mains.").make_public(USERNAME, "Reworded")
    _propose(lakeside, 2027, 12).adopt(USERNAME, "Voted for", source="Ordinance 27-1")
    voted_down = _propose(alder, 2027, 30)
    voted_down.make_public(USERNAME, "The board set the hearing")
    voted_down.drop(USERNAME, "Voted down")
    _propose(alder, 2028, 10).make_public(USERNAME, "A second try")


def _submit(lakeside, alder):
    """Leaves each act waiting, one submission sent back, and one overtaken by an edit."""
    lakeside.set_two_person_rule(True, User.objects.get(username=USERNAME), "The auditor asked")
    approved = _posting(lakeside, "supply", "0.41", 2027)
    approved.submission(True).submit("editor", "The quarter’s rate")
    approved.set_live(True, APPROVER, "The quarter’s rate")

    schedules = lakeside.schedules.filter(proposal=None)
    public = lakeside.proposals.get(status="public")
    vote = {"source": "Ordinance 30-2", "source_url": "https://www.example.gov/30-2"}
    waiting = [
        _draft(lakeside, 2028, 15).submission(Act.PUBLISH),
        schedules.get(effective_from=date(2027, 7, 1)).submission(Act.WITHDRAW),
        schedules.get(status="withdrawn").submission(Act.REINSTATE),
        _correct(public, "To replace two mains.").submission(Act.MAKE_PUBLIC),
        _propose(lakeside, 2030, 20).submission(Act.ADOPT, [date(2030, 8, 1)], **vote),
        alder.proposals.get(status="public").submission(Act.DROP),
        _posting(lakeside, "supply", "0.44", 2028).submission(True),
        _posting(lakeside, "stage", "severe", 2028).submission(True),
        approved.submission(False),
        lakeside.posted.get(is_live=False).submission(True),
    ]
    for submission in waiting:
        submission.submit(USERNAME, "As the board decided")

    doubted = _draft(lakeside, 2029, 50).submission(Act.PUBLISH)
    doubted.submit("editor", "Next year’s rates")
    doubted.send_back(APPROVER, "That should be 5%")
    edited = _draft(lakeside, 2033, 25)
    edited.submission(Act.PUBLISH).submit("editor", "Far ahead")
    with edited.editing():
        edited.fees.update(amount="30.00")
        edited.record("editor", "Changed a fee", detail="Returned check: 25.00 → 30.00")
    assert sum(each.is_waiting for each in Submission.objects.all()) == len(waiting)


def _work_as_staff():
    lakeside = Utility.objects.get(slug="lakeside")
    alder = Utility.objects.get(slug="alder-creek-water-district")
    _add_staff(lakeside, alder)
    _add_looks(lakeside)
    _decide(lakeside, alder)
    _submit(lakeside, alder)
    call_command("remind_staff", stdout=io.StringIO())


def _bill_addresses():
    """The usual account on several days and periods, each other choice in turn, and the quotes."""
    for slug, utility in catalog.current().utilities.items():
        start, book = f"/api/v1/utilities/{slug}", utility.schedules[-1].book
        account = {key: answer for key, answer in book.examples.items() if answer}
        changes = [{"date": day} for day in [*(each.effective_from for each in utility.schedules), *DAYS]]
        for question in book.questions:
            if question.is_choice:
                changes += [{question.key: choice.value} for choice in question.choices[:3]]
        if "usage" in book.question:
            account["usage"] = "23456 gal"
            changes += [{"usage": "0"}, {"usage": "250 kgal"}]
        if "winter_average" in book.question:
            changes.append({"winter_average": "12000;18000;11000;14000", "unit": "gal"})
        if "units" in book.question:
            changes.append({"units": "3"})
        if "days" in book.question:
            changes.append({"days": "35"})
        for change in changes:
            yield f"{start}/bill?{urlencode(account | {'date': DAYS[1]} | change)}"
        for first, last in PERIODS:
            yield f"{start}/bill?{urlencode(account | {'start': first, 'end': last})}"
        for occasion in ("start", "connection", "late"):
            yield f"{start}/quote/{occasion}?date={DAYS[1]}"


def _write(path, entries):
    """One entry on a line."""
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def _pack(path, content):
    path.write_bytes(gzip.compress(content, mtime=0))


def main(folder):
    folder, scratch = Path(folder), settings.DATA_DIR
    folder.mkdir(exist_ok=True)
    _load()
    _work_as_staff()

    connection.cursor().execute("VACUUM INTO %s", [str(scratch / "copy.sqlite3")])
    _pack(folder / "billingsite.sqlite3.gz", (scratch / "copy.sqlite3").read_bytes())
    call_command("backup", scratch / "backup.json")
    _pack(folder / "backup.json.gz", (scratch / "backup.json").read_bytes())
    for slug in catalog.current().utilities:
        if slug in TYPED:
            _pack(folder / f"{slug}.yaml.gz", _typed(slug).read_bytes())
        else:
            call_command("dump_rates", slug, stdout=(text := io.StringIO()))
            _pack(folder / f"{slug}.yaml.gz", text.getvalue().encode())

    # A refusal may fairly become a bill, so only bills are held.
    bills = observe.bills(_bill_addresses())
    _write(folder / "bills.json", {key: bill for key, bill in bills.items() if isinstance(bill, list)})
    _write(folder / "pages.json", observe.pages())
    _write(folder / "staff.json", observe.staff_work())
    _write(folder / "arguments.json", surface.arguments())
    _write(folder / "names.json", surface.names())
    _write(folder / "documented.json", surface.documented())
    _write(folder / "openapi.json", Client().get("/api/v1/openapi.json", secure=True).json())
    addresses = [address for address in surface.addresses() if surface.resolves(address)]
    (folder / "addresses.json").write_text(json.dumps(addresses, indent=1) + "\n")
