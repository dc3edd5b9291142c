"""The reasons for refusing a file that several kinds of workbook share."""

from django.utils.translation import gettext as _

from tariffs.engine.errors import Unreadable


def damaged() -> Unreadable:
    return Unreadable(_("This is not a spreadsheet, or it is damaged. Save it again as .xlsx or CSV."))


def locked() -> Unreadable:
    return Unreadable(_("This file is password-protected. Save it again without a password."))


def binary_workbook() -> Unreadable:
    return Unreadable(_("This is an Excel binary workbook (.xlsb). Save it again as .xlsx or CSV."))


def too_many_cells() -> Unreadable:
    return Unreadable(_("The workbook has too many cells. Save it as CSV."))


def row_too_long() -> Unreadable:
    return Unreadable(_("A row of the workbook is too long. Save it as CSV."))
