"""Proves that a formula uses only names that exist, each as what it is: a number, a choice or a yes/no."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches

from tariffs.engine.errors import Unreadable
from tariffs.engine.formula import FUNCTIONS, Formula, formula
from tariffs.engine.formula_syntax import COMPARISONS, Node, SpacedName, parse
from tariffs.engine.questions import Question
from tariffs.engine.reading import fold
from tariffs.engine.tariff import CALENDAR_NAMES, SERVICES, RateBook
from tariffs.engine.words import gettext as _
from tariffs.engine.words import gettext_noop, listed, quoted

NUMBER, CHOICE, TRUTH = gettext_noop("a number"), gettext_noop("a choice"), gettext_noop("a yes-or-no test")
_SPREADSHEET_FUNCTIONS = {
    **{"roundup": "ceil", "ceiling": "ceil", "rounddown": "floor", "int": "floor", "trunc": "floor"},
    **{"minimum": "min", "maximum": "max", "sum": "subtotal", "total": "subtotal", "ifs": "if"},
}


def usable_names(book: RateBook) -> list[str]:
    return list(dict.fromkeys([*book.question, *book.charge, *CALENDAR_NAMES]))


def _nearest(typed: str, names: Mapping[str, str]) -> str:
    """`names` gives, for each way of saying a thing, what to write."""
    folded = {fold(said): name for said, name in names.items()}
    close = get_close_matches(fold(typed), folded, 1, 0.65)
    starting = [said for said in folded if len(typed) > 2 and said.startswith(fold(typed))]
    return next((folded[said] for said in (*close, *starting)), "")


def _spellings(book: RateBook) -> dict[str, str]:
    """Staff know a question or a charge by its label."""
    labels = {each.label: each.key for each in book.charges} | {
        each.label: each.key for each in book.questions
    }
    return labels | {name: name for name in usable_names(book)}


def _suggesting(name: str, message: object) -> Unreadable:
    return Unreadable(f"{_('Did you mean %s?') % name} {message}" if name else str(message))


def read_formula(source: str) -> Formula:
    """As `formula`, with a suggestion for a function that is nearly right."""
    try:
        return formula(source)
    except Unreadable as error:
        calls = (node.text for node in parse(source).walk() if node.kind == "call")
        unknown = next((name for name in calls if name not in FUNCTIONS), "")
        near = _nearest(unknown, _SPREADSHEET_FUNCTIONS | {name: name for name in FUNCTIONS})
        raise _suggesting(near and f"{near}()", error) from None


def check_formula(source: str, book: RateBook, wanted: str = NUMBER) -> None:
    try:
        tree = read_formula(source).tree
    except SpacedName as error:
        if near := _nearest(error.words, _spellings(book)):
            raise SpacedName(error.words, near) from None
        raise _unknown(error.words, usable_names(book), "") from None
    _expect(tree, book, wanted)


def _expect(node: Node, book: RateBook, wanted: str) -> None:
    found = _kind(node, book)
    if found != wanted:
        raise Unreadable(
            _("%(part)s is %(found)s, where %(wanted)s is needed.")
            % {"part": quoted(node.write()), "found": _(found), "wanted": _(wanted)}
        )


def _unknown(name: str, names: list[str], near: str) -> Unreadable:
    message = _("%(name)s is not known here. You can use: %(known)s.")
    return _suggesting(near, message % {"name": quoted(name), "known": listed(names)})


def _known(name: str, names: list[str]) -> None:
    if name not in names:
        raise _unknown(name, names, _nearest(name, {each: each for each in names}))


def _check_choice(question: Question, value: Node, book: RateBook) -> None:
    """`value` is what the question's answer is compared with."""
    if value.kind == "text" and value.text in question.labels:
        return
    spellings = {}
    for choice, label in question.labels.items():
        spellings[label] = spellings[choice] = f'"{choice}"'
    if value.kind == "text":
        raise _unknown(value.text, list(question.labels), _nearest(value.text, spellings))
    lacks_quotes = value.kind == "number" or (value.kind == "name" and value.text not in usable_names(book))
    if lacks_quotes and (near := _nearest(value.text, spellings)):
        raise _suggesting(near, _("A choice goes in quotation marks."))


def _choice_question(node: Node, book: RateBook) -> Question | None:
    question = book.question.get(node.text) if node.kind == "name" else None
    return question if question and question.is_choice else None


def _check_comparison(node: Node, book: RateBook) -> None:
    left, right = node.args
    if node.text in ("=", "<>") and _kind(left, book) == CHOICE:
        if question := _choice_question(left, book):
            _check_choice(question, right, book)
        if question := _choice_question(right, book):
            _check_choice(question, left, book)
        _expect(right, book, CHOICE)
    elif left.kind == "operator" and left.text in COMPARISONS:  # such as 4 < month < 9
        second = Node(node.kind, node.text, (left.args[1], right))
        raise _suggesting(f"{left.write()} and {second.write()}", _("Each test compares two things."))
    else:
        _expect(left, book, NUMBER)
        _expect(right, book, NUMBER)


def _kind(node: Node, book: RateBook) -> str:
    """What a part of a formula comes to. Its own parts are checked on the way."""
    kind, text, args = node
    if kind == "number":
        return NUMBER
    if kind == "text":
        return CHOICE
    if kind == "name":
        if text not in book.question and text not in book.charge and text not in CALENDAR_NAMES:
            raise _unknown(text, usable_names(book), _nearest(text, _spellings(book)))
        return CHOICE if _choice_question(node, book) else NUMBER
    if text in COMPARISONS:
        _check_comparison(node, book)
        return TRUTH
    if text in ("and", "or", "not"):
        for arg in args:
            _expect(arg, book, TRUTH)
        return TRUTH
    return _kind_of_call(text, args, book)


def _kind_of_call(name: str, args: Sequence[Node], book: RateBook) -> str:
    """What a function comes to. Arithmetic is like any function that takes numbers."""
    if name == "if":
        test, then, otherwise = args
        _expect(test, book, TRUTH)
        result = _kind(then, book)
        _expect(otherwise, book, result)
        return result
    if name == "given":
        _known(args[0].text, list(book.question))
        return TRUTH
    if name == "subtotal":
        for service in args:
            _known(service.text, list(SERVICES))
        return NUMBER
    if name == "rate":
        _known(args[0].text, list(book.charge))
        for instead in args[1:]:
            _known(instead.args[0].text, list(book.charge[args[0].text].by))
            _expect(instead, book, TRUTH)
        return NUMBER
    for arg in args:
        _expect(arg, book, CHOICE if name == "inches" else NUMBER)
    return NUMBER
