"""What staff can look up but not edit here. Choices are edited with their question, and rates in the grid."""

from django.contrib import admin

from tariffs.models import Choice, Event, Rate

from .base import CountyAdmin


@admin.register(Event)
class EventAdmin(CountyAdmin):
    list_display = ["when", "utility", "who", "what", "why"]
    list_filter = [("utility", admin.RelatedOnlyFieldListFilter)]
    search_fields = ["who", "what", "why"]


@admin.register(Rate)
class RateAdmin(CountyAdmin):
    county_path = "charge__schedule__utility"
    list_display = ["charge", "charge__schedule", "choices", "tier", "up_to", "price"]
    list_select_related = ["charge__schedule__utility"]


@admin.register(Choice)
class ChoiceAdmin(CountyAdmin):
    county_path = "question__schedule__utility"
    list_display = ["value", "label", "question", "question__schedule"]
    list_select_related = ["question__schedule__utility"]
