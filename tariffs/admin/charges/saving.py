"""What follows any change to a draft's charges: the questions, and the words in other languages."""

from django.contrib import messages
from django.http import HttpRequest
from django.utils.translation import gettext as _

from tariffs.analysis.wording import texts_of
from tariffs.drafting.charges.wording import possible_texts
from tariffs.engine.tariff import RateBook
from tariffs.engine.utility import Utility
from tariffs.models import Schedule
from tariffs.web import languages


def tell_of_questions(request: HttpRequest, before: RateBook, after: RateBook) -> None:
    for key, question in after.question.items():
        if key not in before.question:
            messages.info(request, _("It needed the question “%s”, which is added.") % question.label)
            continue
        earlier = before.question[key]
        if question.label != earlier.label:
            labels = {"old": earlier.label, "new": question.label}
            messages.info(request, _("The question “%(old)s” now reads “%(new)s”.") % labels)
        for value, label in question.labels.items():
            if earlier.labels.get(value, label) != label:
                message = _("The choice “%(old)s” now reads “%(new)s”. Its prices stay with it.")
                messages.info(request, message % {"old": earlier.labels[value], "new": label})
    for key, question in before.question.items():
        if key not in after.question:
            message = _("Nothing uses the question “%s” any more, so it is removed.")
            messages.info(request, message % question.label)


def translate_our_words(schedule: Schedule) -> None:
    """Staff need not translate what the product wrote. A translation that they have changed stays."""
    rates, translations = schedule.to_engine(), schedule.utility.translations
    in_use = set(texts_of(Utility("", "", (rates,))))
    with languages.speaking(languages.default()):
        originals = possible_texts(rates.book)
    for language in languages.offered():
        with languages.speaking(language):
            translated = dict(zip(originals, possible_texts(rates.book), strict=True))
        known = set(translations.filter(language=language).values_list("english", flat=True))
        for original, text in translated.items():
            # "No" is Spanish too, and without an entry it would be listed as missing.
            if language != languages.default() and original in in_use and original not in known:
                translations.create(language=language, english=original, text=text)
