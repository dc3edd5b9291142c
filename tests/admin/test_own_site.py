import io

import pytest
from django.core.management import call_command
from django.test import Client

from tariffs import catalog
from tariffs.admin.utility.translations import box_name
from tariffs.models import Event, Logo, Utility
from tests.admin.conftest import form_in, staff
from tests.formats.test_logos import ring, saved
from tests.helpers import words

PHONE = "410-555-0100"


def harford():
    return Utility.objects.get(slug="harford-md")


def at(page="change", utility=None):
    return f"/admin/tariffs/utility/{(utility or harford()).pk}/{page}/"


def public(path="/help/harford-md/"):
    return words(Client().get(path))


def spanish():
    return catalog.current().utilities["harford-md"].translations["es"]


def test_details_are_read_as_typed_recorded_and_kept_from_load_rates(publisher):
    before = harford().phone
    typed = {"accent": " A0C ", "website": "Example.gov/water", "pay_url": "HTTP://pay.example.gov"}
    publisher.submit(at(), typed, phone=PHONE, time_zone="America/Chicago", hosts="mine.example.gov")
    assert f"{before} → {PHONE}" in Event.objects.first().detail
    call_command("load_rates", verbosity=0)
    assert [getattr(harford(), name) for name in (*typed, "time_zone", "hosts")] == [
        *("#aa00cc", "https://Example.gov/water", "http://pay.example.gov", "America/Chicago", "")
    ]
    assert PHONE in public()


@pytest.mark.parametrize("page", ["change", "translations/es"])
def test_saving_an_untouched_form_changes_nothing(boss, page):
    before = catalog.revision(), Event.objects.count()
    assert "Nothing had changed" in words(boss.submit(at(page)))
    assert (catalog.revision(), Event.objects.count(), harford().origin) == (*before, "bundled")


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"name": "volusia  county FL"}, "already a utility"),
        ({"accent": "blue"}, "hex digits"),
        ({"pay_url": "javascript:alert(1)"}, "valid URL"),
        ({"website": "office@example.gov"}, "not an email"),
        ({"hosts": "*.example.gov"}, "not a host name"),
        ({"hosts": "http://[x"}, "not a host name"),
        ({"time_zone": "Mars"}, "Name a time zone"),
    ],
)
def test_a_slip_is_named_and_nothing_is_saved(boss, typed, cause):
    reply = boss.submit(at(), typed, phone=PHONE)
    assert cause in words(reply)
    assert form_in(reply).values["phone"] == [PHONE] != [harford().phone]


def test_a_pasted_host_belongs_to_one_utility(boss):
    boss.submit(at(), hosts="HTTPS://Water.Example.gov:8443/bills?a=1, water.example.gov.")
    assert harford().hosts == "water.example.gov"
    other = at(utility=Utility.objects.get(slug="volusia-fl"))
    assert "already belongs to Harford" in words(boss.submit(other, hosts="water.example.gov/"))


def test_a_logo_is_served_backed_up_and_removable(publisher, tmp_path, settings):
    settings.DATA_DIR = tmp_path
    publisher.submit(at(), logo=saved(ring("navy")))
    address = f"/logo/{Logo.objects.get().digest}.png"
    png = Client().get(address).content
    assert png.startswith(b"\x89PNG")
    assert address in Client().get("/estimate/harford-md/").text
    call_command("backup", tmp_path / "site.json", verbosity=0)
    publisher.submit(at(), remove_logo="on")
    assert address not in Client().get("/estimate/harford-md/").text
    call_command("restore", tmp_path / "site.json", verbosity=0)
    assert Client().get(address).content == png


def test_the_preview_shows_what_is_typed_and_saves_nothing(publisher):
    reply = publisher.get(at("preview"), {"name": "Bay Water", "accent": "F00", "phone": "?"}, follow=True)
    assert "/accent/ff0000.css" in reply.text
    assert "Bay Water" in words(publisher.get(reply.request["PATH_INFO"] + "help/harford-md/"))
    assert harford().name == "Harford County, MD"


def test_a_utility_with_no_rates_has_every_page(boss):
    new = Utility.objects.create(slug="new", name="New")
    assert "once a draft" in words(boss.get(at("preview", new), follow=True))
    assert {boss.get(at(page, new)).status_code for page in ("change", "help", "translations/es")} == {200}


def test_editors_look_and_outsiders_do_not(editor):
    outsider = staff("outsider", "publisher", "volusia-fl")
    for page in ("change", "help", "translations/es", "preview"):
        assert editor.get(at(page), follow=True).status_code == 200
        assert "Harford" not in words(outsider.get(at(page), follow=True))
    for page in ("change", "help/add", "translations/es", "logo"):
        assert editor.post(at(page)).status_code == 403
        assert outsider.post(at(page)).status_code in (302, 404)


def test_help_is_written_changed_and_deleted(publisher):
    publisher.submit(at("help/add") + "?topic=moving", title="Moving?", text="Call first.", url="example.gov")
    entry = harford().help.get(title="Moving?", topic="moving", url="https://example.gov")
    call_command("load_rates", verbosity=0)
    assert "Call first." in public()
    stale = publisher.get(at(f"help/{entry.pk}"))
    publisher.submit(stale, text="Write first.")
    publisher.submit(stale, title="Leaving?")
    assert "Leaving? Write first." in public()
    refused = publisher.submit(stale, delete="")
    assert "changed this entry while you had it open" in words(refused)
    assert form_in(refused).values["text"] == ["Write first."]
    assert "Leaving?" in public()
    publisher.submit(refused, delete="")
    assert "Leaving?" not in public()
    assert "Write first. → (blank)" in Event.objects.first().detail


def test_a_drafts_new_words_come_first_and_keep_their_placeholders(publisher, draft):
    draft.charges.filter(key="water_base").update(label="Pipe fee, {meter} meter")
    page, box = publisher.get(at("translations/es")), box_name("Pipe fee, {meter} meter")
    assert "Missing: 2 of" in words(page)
    assert {box, box_name("Bill 25-001")} == set([n for n in form_in(page).values if n[:5] == "text_"][:2])
    assert "Keep {meter}" in words(publisher.submit(page, {box: "Cargo, {medidor}"}))
    assert "Missing: 1 of" in words(publisher.submit(page, {box: "Cargo, {meter}"}))


def test_a_removed_or_reworded_translation_outlasts_load_rates(publisher, tmp_path):
    entry = harford().help.first()
    publisher.submit(at("translations/es"), {box_name(entry.title): " ", box_name(entry.text): "Llámenos."})
    call_command("load_rates", verbosity=0)
    assert f"{entry.title} Llámenos." in public("/es/help/harford-md/")
    call_command("dump_rates", "harford-md", stdout=(dump := io.StringIO()))
    (tmp_path / "dump.yaml").write_text(dump.getvalue())
    call_command("load_rates", tmp_path / "dump.yaml", verbosity=0)
    assert not spanish()[entry.title]


def test_two_translators_lose_nothing(publisher):
    entry, stale = harford().help.first(), publisher.get(at("translations/es"))
    publisher.submit(stale, {box_name(entry.title): "Uno"})
    publisher.submit(stale, {box_name(entry.text): "Dos"})
    clash = publisher.submit(stale, {box_name(entry.title): "Tres"})
    assert "They entered “Uno”" in words(clash)
    assert spanish()[entry.title] == "Uno"
    publisher.submit(clash)
    assert (spanish()[entry.title], spanish()[entry.text]) == ("Tres", "Dos")


def test_the_review_tick_removes_the_note(publisher):
    stale = publisher.get(at("translations/es"))
    assert "automática" in public("/es/help/harford-md/")
    publisher.submit(stale, reviewed="on")
    publisher.submit(stale)
    call_command("load_rates", verbosity=0)
    assert "automática" not in public("/es/help/harford-md/")
    publisher.submit(at("translations/es"), reviewed=[])
    assert "automática" in public("/es/help/harford-md/")


@pytest.mark.parametrize("name", ["open.example.gov", "listed.example.gov", "linked.example.gov"])
def test_giving_the_shared_sites_name_to_one_utility_is_asked_about(boss, settings, name):
    settings.ALLOWED_HOSTS, settings.SITE_URL = ["listed.example.gov", "*"], "https://linked.example.gov"
    boss.defaults["HTTP_HOST"] = "open.example.gov"
    asked = boss.submit(at(), hosts=f"https://{name.upper()}/", phone=PHONE)
    assert f"{name} is this site's own name" in words(asked)
    assert (harford().hosts, form_in(asked).values["phone"]) == ("", [PHONE])
    boss.submit(asked, hides_others="on")
    assert (harford().hosts, harford().phone) == (name, PHONE)
    assert "Saved." in words(boss.submit(at(), phone="410-555-0101"))


def test_two_people_in_the_details(publisher, boss):
    stale = publisher.get(at())
    boss.submit(at(), phone=PHONE, website="https://theirs.example.gov")
    clash = publisher.submit(stale, phone="410-555-0199", accent="#aa00cc")
    assert f"They entered “{PHONE}”" in words(clash)
    assert (harford().phone, harford().accent == "#aa00cc") == (PHONE, False)
    publisher.submit(clash)
    stored = (harford().phone, harford().accent, harford().website)
    assert stored == ("410-555-0199", "#aa00cc", "https://theirs.example.gov")


def test_a_colleagues_logo_is_not_replaced_unseen(publisher, boss):
    stale = publisher.get(at())
    boss.submit(at(), logo=saved(ring("navy")))
    theirs = Logo.objects.get().digest
    clash = publisher.submit(stale, logo=saved(ring("red")))
    assert "changed the logo while you were editing" in words(clash)
    assert Logo.objects.get().digest == theirs
    publisher.submit(clash, logo=saved(ring("red")))
    assert Logo.objects.get().digest != theirs


def test_typing_for_a_utility_that_was_deleted_is_handed_back(boss):
    new = Utility.objects.create(slug="new", name="New")
    stale = boss.get(at("help/add", new))
    new.delete()
    assert "Call us first." in words(boss.submit(stale, text="Call us first."))


def test_two_people_in_a_help_entry(publisher, boss):
    entry = harford().help.first()
    stale = publisher.get(at(f"help/{entry.pk}"))
    boss.submit(at(f"help/{entry.pk}"), text="Theirs.")
    clash = publisher.submit(stale, text="Mine.")
    assert "They entered “Theirs.”" in words(clash)
    boss.submit(at(f"help/{entry.pk}"), delete="")
    gone = publisher.submit(clash)
    assert "deleted this entry while you were editing" in words(gone)
    assert "Mine." not in public()
    publisher.submit(gone)
    assert f"{entry.title} Mine." in public()


def test_a_double_click_makes_one_help_entry(publisher):
    page = publisher.get(at("help/add") + "?topic=moving")
    replies = [publisher.submit(page, follow=False, title="Moving?", text="Call first.") for _click in (1, 2)]
    assert [reply.url for reply in replies] == [at("help")] * 2
    assert harford().help.filter(title="Moving?").count() == 1


def test_a_translation_of_words_that_have_since_changed_is_handed_back(publisher, boss):
    entry, stale = harford().help.first(), publisher.get(at("translations/es"))
    boss.submit(at(f"help/{entry.pk}"), text="Other words.")
    reply = publisher.submit(stale, {box_name(entry.text): "Mi traducción.", box_name(entry.title): "Uno"})
    assert "You typed: “Mi traducción.”" in words(reply)
    publisher.submit(reply, {box_name("Other words."): "Mi traducción."})
    assert "Uno Mi traducción." in public("/es/help/harford-md/")
